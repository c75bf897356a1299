sources = files('design_copy.c', 'growing_file.c', 'notation.c', 'recorder.c', 'script.c',
  'side_files.c')
uses = ['base', 'engine', 'files/disk', 'files/picture', 'files/storage', 'files/design',
  'scenario', 'system/loop', 'app/trace', 'files/json']
