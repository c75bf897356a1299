subdir('unit')
subdir('wasm')
subdir('bench')
if get_option('fuzz')
  subdir('fuzz')
endif
