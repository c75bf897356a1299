sources = files('connect.c')
uses = ['base', 'engine', 'scenario', 'system/loop', 'system/pty']
