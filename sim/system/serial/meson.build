sources = files('serial.c', 'session.c')
libraries = [dependency('libserialport')]
uses = ['devices', 'base', 'engine', 'base/process']
