sources += files('progress.c', 'upload.c')
