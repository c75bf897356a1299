sources = files('contacts.c', 'event.c', 'hand.c', 'hints.c', 'model_io.c', 'rig.c', 'scheduler.c',
  'snapshot.c', 'unit.c', 'unit_faults.c', 'deck/courier.c', 'deck/deck.c', 'deck/deck_player.c',
  'deck/decks.c', 'deck/faces.c', 'deck/flat.c', 'deck/jobs.c', 'deck/seat.c',
  'exchange/plan.c', 'line/fault.c', 'line/host_end.c',
  'line/lane.c', 'line/line.c', 'store/memory_store.c', 'store/records.c', 'store/store.c')
uses = ['devices', 'base']
