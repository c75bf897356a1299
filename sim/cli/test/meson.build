sources += files('test.c')
