sources = files('demo.c', 'host.c')
uses = ['scenario', 'host', 'image']
