sources = files('files.c', 'module.c', 'output.c', 'output_kinds.c', 'resources.c')
libraries = [dependency('dl')]
uses = ['base', 'base/process']
