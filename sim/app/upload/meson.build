sources = files('upload.c')
uses = ['base', 'engine', 'files/design', 'system/serial']
