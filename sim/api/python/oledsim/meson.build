foreach name : ['__init__.py', '_fields.py', '_goldens.py', '_library.py', '_port.py', '_session.py',
  '_simulator.py', '_sleeps.py', '_threads.py', 'py.typed']
  import('fs').copyfile(name, install: true, install_dir: python_dir / 'oledsim')
endforeach
configure_file(input: '_built.py.in', output: '_built.py', configuration: python_settings,
  install_dir: python_dir / 'oledsim')
custom_target(output: ['_steps.py', '_steps.pyi'], command: [step_writer, '@OUTPUT@'],
  install: true, install_dir: python_dir / 'oledsim')
