# What passes between the program and the window's module. Both link it, and it needs no SDL.
sources = files('scene.c', 'traffic.c', 'ui.c')
libraries = [dependency('libcjson')]
uses = ['base', 'engine', 'files/disk']
