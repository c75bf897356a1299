sources = files('descriptors.c', 'folder.c', 'input.c', 'line_settings.c', 'output.c', 'port.c',
  'port_set.c', 'ports.c', 'pty_linux.c', 'pty_pair_linux.c', 'watch_linux.c')
libraries = [threads]
uses = ['loop']
