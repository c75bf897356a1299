sources = files('client.c', 'connection.c', 'server.c')
uses = ['base', 'engine', 'files/disk', 'files/json', 'files/trace', 'scenario', 'system/loop',
  'system/pty', 'system/connect']
