sources += files('panel.c', 'steps.c')
