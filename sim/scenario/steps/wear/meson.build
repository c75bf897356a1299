sources += files('wear.c')
