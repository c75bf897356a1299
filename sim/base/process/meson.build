sources = files('signals.c', 'terminal.c', 'wall_clock.c')
uses = ['devices', 'base']
