sources = files('cache.c', 'change.c', 'database.c', 'file_check.c', 'file_journal.c',
  'file_open.c', 'file_store.c', 'flusher.c', 'spill_file.c')
libraries = [dependency('sqlite3'), cc.find_library('deflate'), threads]
uses = ['base', 'engine', 'base/process', 'files/disk']
