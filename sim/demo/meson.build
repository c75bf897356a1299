sources = files('demo.c', 'host.c')
libraries = []
uses = ['scenario', 'host', 'image']
