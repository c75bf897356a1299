sources += files('assumptions.c', 'attributes.c', 'card_access.c', 'cl04fl.c', 'commands.c', 'display.c',
  'frame_rate.c', 'hints.c', 'host.c', 'main_loop.c', 'mistakes.c', 'parser.c', 'startup.c', 'timer.c',
  'probe/screens.c', 'probe/talk.c', 'probe/timers.c', 'probe/wire.c')
