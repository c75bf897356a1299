sources = files('contacts.c', 'event.c', 'hints.c', 'model_io.c', 'rig.c', 'scheduler.c',
  'snapshot.c', 'unit.c', 'unit_faults.c', 'exchange/plan.c', 'line/fault.c', 'line/host_end.c',
  'line/lane.c', 'line/line.c', 'store/memory_store.c', 'store/records.c', 'store/store.c')
uses = ['devices', 'base']
