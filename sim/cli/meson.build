sources = files('arguments.c', 'commands.c', 'ctl.c', 'ctl_words.c', 'help.c', 'live.c',
  'manual.c', 'run.c', 'streams.c')
uses = ['an2356', 'control', 'demo', 'listen', 'suite', 'ui']
foreach group : ['convert', 'design', 'exec', 'test', 'upload', 'window']
  subdir(group)
endforeach
