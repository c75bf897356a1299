sources += files('bridge.c', 'hints.c', 'host.c', 'panels.c', 'pictiva.c')
