sources += files('commands.c', 'graphics.c', 'render.c', 'scroll.c', 'ssd1331.c')
