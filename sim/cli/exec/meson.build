sources += files('exec.c', 'join.c', 'linger.c', 'program.c')
