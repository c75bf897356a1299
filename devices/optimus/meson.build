sources += files('assumptions.c', 'commands.c', 'frame.c', 'hints.c', 'host.c', 'optimus.c',
  'probe.c')
