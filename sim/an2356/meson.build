# The note's tools, for `oledsim convert`.
sources = files('array_read.c', 'array_write.c', 'glyphs.c', 'sprite.c')
uses = ['devices', 'base', 'files/disk', 'files/picture']

# The library goes into users' programs, which may have no sanitizer runtime.
an2356 = both_libraries('an2356',
  files('library/find_port.c', 'library/high_level.c', 'library/link.c', 'library/low_level.c'),
  include_directories: root, version: '1.0.0', install: true,
  override_options: ['b_sanitize=none'], c_args: '-fno-sanitize=all')
install_headers('include/PSoCAPI.h', 'include/big_font.h', 'include/m8c.h', 'include/oled.h',
  'include/small_font.h', subdir: 'an2356')

import('pkgconfig').generate(an2356, libraries: run_path, subdirs: 'an2356',
  description: 'The AN2356 graphics library, drawing on a simulated Pictiva')
