sources = files(
  'action.c', 'arrangement.c', 'artwork.c', 'buzzer.c', 'canvas.c', 'commands.c', 'desktop.c',
  'figure.c', 'film.c', 'gif.c', 'glass.c', 'holds.c', 'input.c', 'layout.c', 'lettering.c',
  'look.c', 'mouse.c', 'painter.c', 'palette.c', 'still.c', 'window.c', 'x11.c',
  'draw/caption.c', 'draw/help.c', 'draw/housing.c', 'draw/icons.c', 'draw/inspector.c',
  'draw/key.c', 'draw/tray.c',
)
libraries = [dependency('sdl2', version: '>=2.0.18'), dependency('SDL2_ttf', version: '>=2.0.18'),
  dependency('cairo'), dependency('x11'), cc.find_library('gif'), dependency('libcjson'),
  math, threads]
uses = ['devices', 'base', 'engine', 'base/process', 'files/disk', 'ui/link']
modules += {'window': {'table': files('module.c'), 'layer': 'ui'}}
