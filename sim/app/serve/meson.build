sources = files('join.c', 'program.c', 'serve.c')
uses = ['base', 'engine', 'base/process', 'files/disk', 'files/json', 'system/loop', 'system/exec',
  'system/connect', 'system/control', 'app/live', 'ui/glue']
