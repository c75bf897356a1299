sources = files('play.c')
uses = ['base', 'engine', 'base/process', 'files/disk', 'files/design', 'system/serial',
  'app/upload']
