sources = files('event.c', 'fault.c', 'journal.c', 'lane.c', 'line.c', 'model_io.c', 'rig.c',
  'snapshot.c', 'unit.c')
uses = ['base', 'devices', 'storage']
