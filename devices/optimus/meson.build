sources += files('commands.c', 'frame.c', 'host.c', 'optimus.c')
