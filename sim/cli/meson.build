sources = files('arguments.c', 'assumptions.c', 'commands.c', 'ctl.c', 'ctl_words.c', 'help.c', 'live.c', 'live_options.c', 'serve.c',
  'manual.c', 'run.c', 'streams.c')
uses = ['an2356', 'control', 'demo', 'listen', 'reload', 'suite']
foreach group : ['convert', 'design', 'exec', 'test', 'upload']
  subdir(group)
endforeach
sources += files('../../ui/glue/bridge.c', '../../ui/glue/drop.c', '../../ui/glue/serve.c')
