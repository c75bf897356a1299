sources = files('all_steps.c', 'panel.c', 'panel_steps.c')
uses = ['base', 'engine', 'files/disk', 'files/picture', 'scenario', 'system/spawn', 'ui/link',
  'files/json']
