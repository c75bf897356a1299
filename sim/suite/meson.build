sources = files()
libraries = []
uses = ['board', 'scenario', 'trace']
