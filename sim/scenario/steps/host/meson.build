sources += files('host.c', 'hosts.c', 'output.c', 'steps.c')
