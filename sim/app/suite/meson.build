sources = files('artifacts.c', 'coverage.c', 'finder.c', 'interrupt.c', 'junit.c', 'report.c',
  'result.c', 'roster.c', 'schema.c', 'suite.c', 'trial.c', 'workers.c')
uses = ['devices', 'base', 'engine', 'base/process', 'files/disk', 'files/json', 'files/storage',
  'files/design', 'files/trace', 'scenario', 'system/loop', 'system/pty',
  'system/connect', 'app/steps',
  'app/trace', 'app/board']
