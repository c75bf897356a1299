sources = files('contacts.c', 'event.c', 'fault.c', 'host_end.c', 'journal.c', 'lane.c', 'line.c',
  'model_io.c', 'rig.c', 'snapshot.c', 'unit.c', 'unit_faults.c')
uses = ['base', 'devices', 'storage']
