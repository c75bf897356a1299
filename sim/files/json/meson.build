sources = files('assume.c', 'bytes.c', 'device_entry.c', 'field.c', 'json.c')
libraries = [dependency('libcjson'), math]
uses = ['devices', 'base', 'engine', 'files/disk']
