sources = files('live.c')
uses = ['base', 'engine', 'base/process', 'files/disk', 'files/json', 'scenario', 'system/loop',
  'system/pty', 'system/tcp', 'system/connect', 'system/control', 'app/steps', 'app/trace',
  'app/record', 'app/board', 'app/reload']
