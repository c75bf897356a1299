sources = files('direct.c', 'events.c', 'handle.c', 'host.c', 'steps.c')
uses = ['devices', 'base', 'engine', 'files/disk', 'files/trace', 'scenario', 'system/loop',
  'app/steps']
api_exports = meson.current_source_dir() / 'exports.map'
install_headers('include/oledsim.h')
