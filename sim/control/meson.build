sources = files('client.c', 'connection.c', 'server.c')
uses = ['scenario', 'trace']
