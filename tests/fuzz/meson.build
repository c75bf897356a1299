executable('fuzz', reach, 'devices.c', 'faces.c', 'found.c', 'main.c', 'parsers.c', 'pictures.c',
  'steps.c', link_args: '-fsanitize=fuzzer',
  dependencies: [layers['cli'], libzip])

# A module is looked for beside the program, and without this one no workbook would be read.
shared_library('oledsim-zip', modules['zip']['table'], name_prefix: '', include_directories: root,
  dependencies: libzip)
