sources = files('adapters.c', 'launch.c')
uses = ['port']

private_libraries = get_option('libdir') / 'oledsim'
executable('launcher', 'supervisor/family_linux.c', 'supervisor/main.c',
  'supervisor/namespace_linux.c', 'supervisor/overlay_linux.c',
  dependencies: layers['base'], install: true, install_dir: private_libraries)

# It is loaded into other people's programs, so it may need nothing but the C library.
shared_library('oledsim-preload', 'preload/files.c', 'preload/ioctl.c', 'preload/listing.c',
  'preload/notes.c', 'preload/redirect.c', 'preload/terminal.c',
  include_directories: root, gnu_symbol_visibility: 'hidden',
  override_options: ['b_sanitize=none'], c_args: '-fno-sanitize=all', link_args: '-fno-sanitize=all',
  install: true, install_dir: private_libraries)
