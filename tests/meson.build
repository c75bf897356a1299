subdir('unit')
subdir('bench')
if get_option('fuzz')
  subdir('fuzz')
endif
