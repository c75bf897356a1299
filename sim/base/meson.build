configure_file(output: 'config.h', configuration: {
  'OLEDSIM_VERSION': '"@0@"'.format(meson.project_version()),
  'INSTALL_PREFIX': '"@0@"'.format(get_option('prefix')),
  'INSTALL_DATA': '"@0@"'.format(get_option('datadir') / 'oledsim'),
  'INSTALL_LIBDIR': '"@0@"'.format(get_option('libdir')),
})
sources = files('buffer.c', 'duration.c', 'front_end.c', 'kept.c', 'memory.c', 'problem.c',
  'suggestion.c', 'text.c')
uses = ['devices']
