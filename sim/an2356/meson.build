sources = files()
libraries = []
uses = ['base', 'devices', 'image']
