sources = files()
uses = ['port']
