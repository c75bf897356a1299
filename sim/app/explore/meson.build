sources = files('explore.c', 'faults.c', 'judge.c', 'readings.c', 'reproducer.c', 'runs.c',
  'strikes.c', 'survey.c', 'variant.c', 'variant_steps.c')
uses = ['devices', 'base', 'engine', 'base/process', 'files/disk', 'files/json', 'scenario',
  'app/steps', 'app/suite']
