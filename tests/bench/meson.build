executable('pty_probe', 'pty_probe.c', dependencies: layers['files/disk'])
executable('empty', 'empty.c')
if 'ui' in layers
  executable('window_probe', 'window_probe.c', dependencies: [layers['base/process'], dependency('x11')])
endif
executable('library_probe', 'library_probe.c', link_with: library,
  dependencies: layers['base/process'])
