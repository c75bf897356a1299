sources += files('assumptions.c', 'commands.c', 'cy7151.c', 'hints.c', 'host.c', 'node.c', 'options.c', 'packet.c', 'panel.c',
  'probe/screens.c', 'probe/wire.c')
