sources = files()
libraries = []
uses = ['port']
