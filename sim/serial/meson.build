sources = files('serial.c')
libraries = [dependency('libserialport')]
uses = ['base']
