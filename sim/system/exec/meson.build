sources = files('launch.c', 'obstacle.c', 'reach/kernel.c', 'reach/program.c')
uses = ['base', 'base/process', 'files/disk', 'system/pty', 'system/clock']

private_libraries = get_option('libdir') / 'oledsim'
reach = local_socket + files('reach/caller.c', 'reach/filter.c', 'reach/kernel.c',
  'reach/program.c', 'reach/view.c')

executable('launcher', reach, 'supervisor/adapter_names.c', 'supervisor/adapters.c',
  'supervisor/family_linux.c', 'supervisor/main.c', 'supervisor/monitors_linux.c',
  'supervisor/namespace_linux.c', 'supervisor/overlay_linux.c', 'supervisor/stage.c',
  'supervisor/trap_files.c', 'supervisor/trap_ports.c', 'supervisor/traps_linux.c',
  'supervisor/tree.c', 'supervisor/wine.c',
  dependencies: [layers['files/disk'], threads], install: true, install_dir: private_libraries)

# It is loaded into other people's programs, so it may need nothing but the C library. It stands in
# for each form of a call, so no option may choose one.
shared_library('oledsim-preload', reach, 'preload/listing.c', 'preload/monitor.c',
  'preload/opening.c', 'preload/paths.c', 'preload/process.c', 'preload/running.c',
  'preload/status_time64.c', 'preload/terminal.c', 'preload/wine.c', 'preload/writing.c',
  include_directories: root, gnu_symbol_visibility: 'hidden',
  c_args: ['-fno-sanitize=all', '-U_FILE_OFFSET_BITS', '-U_TIME_BITS'],
  override_options: ['b_sanitize=none'], link_args: '-fno-sanitize=all',
  install: true, install_dir: private_libraries)

# It relies on the C library handing its time-outs to the kernel as they are.
if cc.sizeof('long') == 8
  shared_library('oledsim-clock', clock_library_sources,
    include_directories: root, gnu_symbol_visibility: 'hidden',
    c_args: ['-fno-sanitize=all', '-U_FILE_OFFSET_BITS', '-U_TIME_BITS'],
    override_options: ['b_sanitize=none'], link_args: '-fno-sanitize=all',
    install: true, install_dir: private_libraries)
endif
