sources = files()
libraries = []
uses = ['loop']
