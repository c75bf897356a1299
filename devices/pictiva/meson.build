sources += files('assumptions.c', 'bridge.c', 'hints.c', 'host.c', 'panels.c', 'pictiva.c',
  'probe.c')
