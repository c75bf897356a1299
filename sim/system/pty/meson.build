local_socket = files('local_socket.c')
sources = local_socket + files('adapter.c', 'adapter_mode.c', 'adapter_queue.c', 'folder.c',
  'guests.c', 'input.c', 'line_settings.c', 'lockstep.c',
  'output.c', 'port.c', 'port_set.c', 'ports.c',
  'pty_linux.c', 'pty_pair_linux.c', 'watch_linux.c')
libraries = [threads]
uses = ['devices', 'base', 'engine', 'files/disk', 'system/loop']
