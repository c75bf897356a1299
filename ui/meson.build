sources = files()
libraries = [dependency('sdl2'), dependency('SDL2_ttf')]
uses = ['core']
