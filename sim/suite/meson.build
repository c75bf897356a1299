sources = files('artifacts.c', 'coverage.c', 'finder.c', 'interrupt.c', 'junit.c', 'report.c',
  'result.c', 'roster.c', 'schema.c', 'suite.c', 'trial.c', 'workers.c')
uses = ['board', 'scenario', 'trace']
