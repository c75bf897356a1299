sources = files('lines.c', 'vcd.c')
libraries = [dependency('libcjson')]
uses = ['base', 'engine']
