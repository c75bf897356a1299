sources = files('join.c', 'program.c', 'serve.c')
uses = ['base', 'engine', 'base/process', 'files/disk', 'scenario', 'system/loop',
  'system/exec', 'system/control', 'app/live', 'ui/glue', 'files/json']
