sources += files('bridge.c', 'host.c', 'panels.c', 'pictiva.c')
