sources = files('assume.c', 'bytes.c', 'command_args.c', 'device_entry.c', 'diagnostics.c', 'journal.c', 'order.c', 'verdict.c',
  'field.c', 'golden.c', 'json.c', 'player.c', 'preflight.c', 'scenario_files.c',
  'scenario.c', 'screen_history.c', 'simulator.c', 'step_parse.c', 'step_table.c', 'step_values.c',
  'reply.c', 'submit.c', 'steps/panel/all_steps.c', '../connect/connect.c', 'tally.c',
  'steps/commands.c', 'steps/events.c', 'steps/finish.c',
  'steps/flow.c', 'steps/hardware.c', 'steps/keys.c', 'steps/screen.c',
  'steps/screen_check.c', 'steps/send_image.c', 'steps/wire.c')
subdir('steps/host')
subdir('steps/panel')
subdir('steps/wear')
libraries = [dependency('libcjson'), math]
uses = ['design', 'exec', 'host', 'link', 'port', 'wear']
