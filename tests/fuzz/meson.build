executable('fuzz', 'devices.c', 'main.c', 'parsers.c', 'steps.c', link_args: '-fsanitize=fuzzer',
  dependencies: layers['cli'])
