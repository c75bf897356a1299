sources += files('bridge.c', 'design_watch.c', 'drop.c', 'folder_watch.c', 'panel.c',
  'panel_steps.c', 'serve.c')
