sources = files()
libraries = [dependency('libserialport')]
uses = ['base']
