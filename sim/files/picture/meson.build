sources = files('apng.c', 'bmp.c', 'exif.c', 'fit.c', 'gif.c', 'jpeg.c', 'picture.c', 'png.c',
  'reader.c', 'svg.c', 'webp.c')
libwebp = dependency('libwebpdemux')
libraries = [dependency('libpng'), dependency('libjpeg'), cc.find_library('gif'), dependency('zlib'),
  dependency('expat'), math, libwebp.partial_dependency(compile_args: true)]
uses = ['devices', 'base', 'files/disk']
modules += {'webp': {'table': files('webp_module.c'), 'libraries': libwebp}}

# Whether to build the modules that need cairo to draw a design.
drawing = get_option('drawing').enabled() or (get_option('drawing').auto() and get_option('window').allowed())
if drawing
  modules += {'svg': {'table': files('svg_module.c'),
    'libraries': dependency('librsvg-2.0', version: '>=2.52', include_type: 'system')}}
endif
