sources += files('schema.c', 'test.c')
