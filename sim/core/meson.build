sources = files('contacts.c', 'event.c', 'fault.c', 'hints.c', 'host_end.c', 'lane.c', 'line.c',
  'memory_store.c', 'model_io.c', 'records.c', 'rig.c', 'scheduler.c', 'snapshot.c', 'store.c', 'unit.c',
  'unit_faults.c')
uses = ['base', 'devices']
