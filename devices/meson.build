# The registry. Each name is a folder here that defines <name>_device.
device_folders = ['cy7151', 'cl04fl', 'optimus', 'pictiva']

registry = ''
foreach device : device_folders
  registry += 'DEVICE(@0@) '.format(device)
endforeach
configure_file(output: 'registry.h', configuration: {'DEVICE_REGISTRY': registry})

sources += files('assumption.c', 'command.c', 'hint.c', 'io.c', 'pixels.c', 'probe.c',
  'registry.c')
foreach part : ['fonts', 'chips/ssd1331', 'chips/ssd0323'] + device_folders
  subdir(part)
endforeach
