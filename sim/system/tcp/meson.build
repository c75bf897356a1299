sources = files('address.c', 'client.c', 'listen.c', 'rfc2217.c')
uses = ['base', 'engine', 'system/loop', 'system/pty']
