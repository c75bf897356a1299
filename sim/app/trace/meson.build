sources = files('outlet.c', 'trace.c')
uses = ['base', 'engine', 'base/process', 'files/disk', 'files/trace', 'scenario', 'system/loop']
