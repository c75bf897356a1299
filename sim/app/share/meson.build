sources = files('rig_data.c', 'share.c')
libraries = [cc.find_library('deflate')]
uses = ['base', 'engine', 'files/disk', 'files/json', 'scenario', 'ui/link']
