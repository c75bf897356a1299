sources = files()
libraries = []
uses = ['scenario']
