sources = files('demo.c', 'host.c')
uses = ['base', 'engine', 'files/disk', 'files/picture', 'scenario', 'system/loop',
  'system/connect', 'app/steps']
