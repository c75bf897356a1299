sources = files('board.c', 'comparison.c', 'gate.c', 'link.c', 'mirror.c', 'prompt.c',
  'rehearsal.c')
uses = ['scenario', 'serial']
