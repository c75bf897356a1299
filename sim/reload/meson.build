sources = files('design_watch.c', 'folder_watch.c')
libraries = [threads]
uses = ['design', 'loop', 'scenario']
