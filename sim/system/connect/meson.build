sources = files('connect.c', 'shared_clock.c')
uses = ['base', 'engine', 'files/disk', 'scenario', 'system/loop', 'system/pty', 'system/clock',
  'system/exec']
