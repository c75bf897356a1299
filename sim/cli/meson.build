sources = files('arguments.c', 'commands.c', 'ctl.c', 'ctl_words.c', 'help.c', 'live.c',
  'manual.c', 'run.c', 'streams.c')
uses = ['an2356', 'control', 'demo', 'listen', 'suite', 'ui']
foreach group : ['convert', 'design', 'exec', 'test', 'upload']
  subdir(group)
endforeach
sources += files('../reload/design_watch.c', '../reload/folder_watch.c',
  '../scenario/steps/panel/panel.c', '../scenario/steps/panel/steps.c',
  '../../ui/glue/bridge.c', '../../ui/glue/drop.c', '../../ui/glue/serve.c')
