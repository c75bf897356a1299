sources = files()
libraries = [dependency('sdl2'), dependency('SDL2_image')]
uses = ['base', 'devices']
