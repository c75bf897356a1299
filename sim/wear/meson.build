sources = files('heat_map.c', 'wear.c')
libraries = [dependency('libxxhash')]
uses = ['core', 'image']
