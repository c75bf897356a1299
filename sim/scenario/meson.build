sources = files('command_args.c', 'date.c',
  'diagnostics.c',
  'golden.c', 'journal.c', 'order.c', 'player.c', 'preflight.c', 'reply.c',
  'scenario.c', 'scenario_files.c', 'screen_history.c', 'simulator.c', 'step_parse.c',
  'step_table.c', 'step_values.c', 'submit.c', 'tally.c', 'verdict.c', 'steps/commands.c',
  'steps/events.c', 'steps/finish.c', 'steps/flow.c', 'steps/hardware.c', 'steps/keys.c',
  'steps/screen.c', 'steps/screen_check.c', 'steps/send_image.c', 'steps/wear.c', 'steps/wire.c',
  'wear/heat_map.c', 'wear/wear.c')
libraries = [dependency('libcjson'), dependency('libxxhash'), math]
uses = ['devices', 'base', 'engine', 'base/process', 'files/disk', 'files/json', 'files/picture',
  'files/storage', 'files/design']
