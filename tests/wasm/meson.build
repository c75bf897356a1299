custom_target(input: ['engine_test.c', wasm_engine], output: 'engine_test.wasm',
  command: [wasm_compiler, '-mexec-model=reactor', '-Wl,-z,stack-size=1048576', '@INPUT@', '-o', '@OUTPUT@'])
