sources = files()
libraries = []
uses = ['core', 'image']
