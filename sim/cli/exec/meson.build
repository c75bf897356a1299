sources += files('exec.c', 'join.c', 'program.c')
