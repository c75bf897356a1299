sources = files('design_watch.c', 'folder_watch.c', 'review.c')
uses = ['base', 'engine', 'base/process', 'files/disk', 'files/design', 'scenario', 'system/loop',
  'system/connect']
