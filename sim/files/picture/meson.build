sources = files('bmp.c', 'fit.c', 'gif.c', 'jpeg.c', 'picture.c', 'png.c', 'reader.c')
libraries = [dependency('libpng'), dependency('libjpeg'), cc.find_library('gif')]
uses = ['devices', 'base', 'files/disk']
