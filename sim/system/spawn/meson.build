sources = files('host.c', 'hosts.c', 'output.c', 'steps.c')
uses = ['devices', 'base', 'engine', 'files/disk', 'files/json', 'scenario', 'system/loop',
  'system/pty', 'system/exec', 'system/connect']
