sources += files('commands.c', 'ram.c', 'scan.c')
