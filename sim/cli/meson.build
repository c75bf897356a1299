sources = files('arguments.c', 'assumptions.c', 'card.c', 'commands.c', 'ctl.c', 'ctl_words.c',
  'exec.c', 'help.c', 'interruption.c',
  'live_options.c', 'manual.c', 'probe.c', 'new.c', 'run.c', 'schema.c', 'share.c',
  'streams.c', 'test.c', 'convert/convert.c', 'convert/job.c', 'convert/panel.c', 'upload/play.c',
  'upload/progress.c', 'upload/target.c', 'upload/upload.c')
uses = ['devices', 'base', 'base/process', 'files/disk', 'files/json', 'files/picture',
  'files/design', 'scenario', 'system/serial', 'system/pty', 'system/control', 'app/steps',
  'app/upload', 'app/probe', 'app/play', 'app/share', 'app/suite', 'app/explore', 'app/live',
  'app/serve', 'an2356']
