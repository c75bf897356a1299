sources = files('address.c', 'client.c', 'listen.c', 'rfc2217.c')
uses = ['port']
