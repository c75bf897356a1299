sources = files('design_copy.c', 'growing_file.c', 'notation.c', 'recorder.c', 'script.c',
  'side_files.c')
uses = ['base', 'engine', 'files/disk', 'files/json', 'files/picture', 'files/storage',
  'files/design', 'scenario', 'system/loop', 'app/trace']
