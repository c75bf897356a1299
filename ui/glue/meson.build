sources = files('bridge.c', 'drop.c', 'serve.c')
uses = ['base', 'engine', 'base/process', 'files/disk', 'files/picture', 'files/design', 'scenario',
  'system/loop', 'system/connect', 'ui/link', 'app/steps', 'app/reload', 'app/live']
