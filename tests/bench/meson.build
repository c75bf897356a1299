executable('pty_probe', 'pty_probe.c', dependencies: layers['base'])
executable('window_probe', 'window_probe.c', dependencies: [layers['base'], dependency('x11')])
