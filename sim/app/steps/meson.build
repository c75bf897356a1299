sources = files('all_steps.c', 'panel.c', 'panel_steps.c')
uses = ['base', 'engine', 'files/disk', 'files/json', 'files/picture', 'scenario', 'system/spawn',
  'ui/link']
