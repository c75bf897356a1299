sources += files('commands.c', 'frame.c', 'hints.c', 'host.c', 'optimus.c')
