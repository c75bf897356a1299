project('oledsim', 'c', version: '0.2.0', license: 'MIT', meson_version: '>=1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized',
    'pkgconfig.relocatable=true'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-Wconversion', '-Wshadow', '-Wvla',
  '-Wno-missing-field-initializers', '-fno-semantic-interposition', '-ffunction-sections',
  '-fdata-sections', language: 'c')
if get_option('fuzz')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif
root = include_directories('.')
math = cc.find_library('m', required: false)
threads = dependency('threads')

# For pkg-config files: outside /usr the loader would not find a shared library by itself.
run_path = get_option('prefix') == '/usr' ? [] : ['-Wl,-rpath,${libdir}']

# Each folder below is one library. Its meson.build sets `sources`, the outside `libraries` it
# needs, and the layers it `uses`, which must stand above it in this list.
layers = {}
archives = {}
layer_checks = []
declared = []
pure_sources = []
modules = {}
foreach folder : [
  'devices', 'sim/base', 'sim/engine', 'sim/base/process',
  'sim/files/disk', 'sim/files/json', 'sim/files/picture', 'sim/files/storage', 'sim/files/design',
  'sim/files/trace', 'sim/scenario',
  'sim/system/serial', 'sim/system/loop', 'sim/system/pty', 'sim/system/tcp', 'sim/system/clock',
  'sim/system/exec', 'sim/system/connect', 'sim/system/spawn', 'sim/system/control',
  'ui/link', 'sim/app/steps', 'sim/app/trace', 'sim/app/record', 'sim/app/upload', 'sim/app/board',
  'sim/app/probe', 'sim/app/reload', 'sim/app/play', 'sim/app/share', 'sim/app/suite', 'sim/app/explore',
  'sim/app/live', 'ui/glue', 'sim/app/serve',
  'sim/api', 'sim/an2356', 'ui', 'sim/cli',
]
  if folder == 'ui' and not get_option('window').allowed()
    continue
  endif
  sources = []
  libraries = []
  uses = []
  subdir(folder)

  name = folder.replace('sim/', '')
  dependencies = libraries
  foreach used : uses
    dependencies += layers[used]
  endforeach
  archive = static_library('layer-' + name.underscorify(), sources, include_directories: root,
    dependencies: dependencies)
  layers += {name: declare_dependency(link_with: archive, include_directories: root,
    dependencies: dependencies)}

  if name in ['devices', 'base', 'engine']
    pure_sources += sources
  endif
  archives += {name: archive}
  declared += [folder, archive, ' '.join(uses)]

  # Fails to link if the layer calls an outside library that neither it nor those below declare.
  layer_checks += shared_library('check-' + name.underscorify(), link_whole: archive, dependencies: dependencies,
    build_by_default: false)
endforeach
run_target('check-layers', command: [files('tests/layers.py'), meson.project_source_root(), declared],
  depends: layer_checks)

# Loaded on demand: see sim/base/module.h. A layer adds to `modules` the file with a module's
# `table`, and the `layer` or `libraries` behind it.
foreach name, module : modules
  shared_library('oledsim-' + name, module['table'], name_prefix: '', include_directories: root,
    dependencies: 'layer' in module ? layers[module['layer']] : module['libraries'],
    link_args: '-Wl,--exclude-libs,ALL', install: true,
    install_dir: get_option('libdir') / 'oledsim')
endforeach

library = shared_library('oledsim', link_whole: archives['api'], dependencies: layers['api'],
  link_args: ['-Wl,--version-script=' + api_exports, '-Wl,--gc-sections'],
  link_depends: api_exports, version: '1.0.0', install: true)
import('pkgconfig').generate(name: 'oledsim', libraries: [run_path, '-L${libdir}', '-loledsim'],
  description: 'Simulated OLED push-button hardware inside your own process')

# The pure layers once more, as WebAssembly. Nothing asks for these tools until a target needs them.
wasm_compiler = [find_program('env'), 'clang', '--target=wasm32-wasi', '-std=c11', '-D_GNU_SOURCE', '-Os',
  '-Wall', '-Wno-missing-braces', '-I' + meson.project_source_root(), '-I' + meson.project_build_root()]
wasm_engine = []
foreach source : pure_sources
  wasm_engine += custom_target(input: source, output: 'wasm-@0@-@BASENAME@.o'.format(wasm_engine.length()),
    depfile: 'wasm-@0@.d'.format(wasm_engine.length()),
    command: [wasm_compiler, '-MD', '-MF', '@DEPFILE@', '-c', '@INPUT@', '-o', '@OUTPUT@'])
endforeach

# What `oledsim share` puts in every page. Both files stand beside the modules.
if get_option('page')
  subdir('ui/web')
  custom_target(input: [web_entry, wasm_engine], output: 'oledsim-page.wasm', depfile: 'page.d',
    command: [wasm_compiler, '-MD', '-MF', '@DEPFILE@', '-mexec-model=reactor',
      '-Wl,--strip-all,--stack-first,-z,stack-size=1048576', '@INPUT@', '-o', '@OUTPUT@'],
    install: true, install_dir: get_option('libdir') / 'oledsim', install_mode: 'rw-r--r--')
  custom_target(input: web_page, output: 'oledsim-page.html', command: ['sh', '@INPUT@'],
    capture: true, install: true, install_dir: get_option('libdir') / 'oledsim')
endif

oledsim = executable('oledsim', 'sim/cli/main.c', dependencies: layers['cli'], install: true)

custom_target(output: 'oledsim.1', command: [oledsim, 'manual', 'man'], capture: true,
  install: true, install_dir: get_option('mandir') / 'man1')
custom_target(output: 'oledsim.bash', command: [oledsim, 'manual', 'bash'],
  capture: true, install: true, install_dir: get_option('datadir') / 'bash-completion/completions')

manual_folder = get_option('datadir') / 'doc/oledsim'
install_data('README.md', 'CONTRIBUTING.md', install_dir: manual_folder)
install_subdir('docs', install_dir: manual_folder, exclude_files: ['images/remake'])

subdir('scenarios')
if get_option('tests')
  subdir('tests')
endif
