sources += files('host.c', 'hosts.c', 'steps.c')
