sources = files('board.c', 'comparison.c', 'gate.c', 'guard.c', 'hosted.c', 'link.c', 'mirror.c',
  'prompt.c', 'rehearsal.c')
uses = ['devices', 'base', 'engine', 'base/process', 'files/disk', 'files/json', 'scenario',
  'system/serial', 'system/loop', 'system/pty', 'system/connect']
