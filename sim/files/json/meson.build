sources = files('assume.c', 'bytes.c', 'device_entry.c', 'field.c', 'json.c', 'key_grid.c')
libraries = [dependency('libcjson'), math]
uses = ['devices', 'base', 'engine', 'files/disk']
