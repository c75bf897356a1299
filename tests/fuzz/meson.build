executable('fuzz', 'devices.c', 'main.c', 'parsers.c', 'steps.c', link_args: '-fsanitize=fuzzer',
  objects: oledsim.extract_objects('sim/cli/pending.c'), link_whole: archives,
  dependencies: layers['cli'])
