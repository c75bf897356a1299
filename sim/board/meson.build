sources = files()
libraries = []
uses = ['scenario', 'serial']
