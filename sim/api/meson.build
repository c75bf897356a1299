sources = files('background.c', 'direct.c', 'events.c', 'handle.c', 'host.c', 'port.c', 'settings.c',
  'steps.c', 'waiting.c')
libraries = [threads]
uses = ['base', 'engine', 'base/process', 'files/disk', 'files/json', 'files/trace', 'scenario',
  'system/loop', 'system/pty', 'system/connect', 'app/steps']
api_exports = meson.current_source_dir() / 'exports.map'
install_headers('include/oledsim.h')
subdir('python')
