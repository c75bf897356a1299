sources += files('convert.c', 'job.c', 'panel.c')
