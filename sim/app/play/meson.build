sources = files('play.c')
uses = ['devices', 'base', 'engine', 'base/process', 'files/disk', 'files/design', 'system/serial',
  'app/upload']
