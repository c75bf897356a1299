sources = files()
libraries = [dependency('sqlite3')]
uses = ['base']
