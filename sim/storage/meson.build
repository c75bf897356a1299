sources = files('cache.c', 'database.c', 'file_check.c', 'file_open.c', 'file_store.c',
  'spill_file.c')
libraries = [dependency('sqlite3'), cc.find_library('deflate')]
uses = ['base', 'core']
