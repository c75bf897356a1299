# Lets the program in a build tree find its data: see sim/files/disk/resources.c.
run_command('ln', '-sfn', meson.current_source_dir(), meson.project_build_root() / 'share',
  check: true)

install_subdir('.', install_dir: get_option('datadir') / 'oledsim', strip_directory: true,
  exclude_files: ['meson.build'])
