# Every *_test.c here is a program, so none can be left out. ./dev reconfigures when they change.
check = dependency('check')
tested = [check, math, layers['api'], layers['cli'], layers.get('ui', [])]
found = run_command('find', '.', '-name', '*.c', 'ui' in layers ? [] : ['!', '-path', './ui/*'],
  check: true).stdout().split()
support_sources = []
foreach file : found
  if not file.endswith('_test.c')
    support_sources += file
  endif
endforeach
support = static_library('test-support', support_sources, include_directories: root,
  dependencies: tested)
foreach file : found
  if file.endswith('_test.c')
    executable(file.substring(2, -2).underscorify(), file,
      c_args: '-Werror=unused-variable', # a test that add_tests leaves out
      link_with: support, dependencies: tested)
  endif
endforeach

# A module is looked for beside the program.
run_command('ln', '-sfn', '../../oledsim-webp.so', meson.current_build_dir() / 'oledsim-webp.so',
  check: true)
