sources = files('cache.c', 'database.c', 'file_check.c', 'file_open.c', 'store.c')
libraries = [dependency('sqlite3'), cc.find_library('deflate')]
uses = ['base']
