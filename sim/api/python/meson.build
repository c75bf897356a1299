# The Python package is put together here, and build/python is a link to it.
python = find_program('/usr/bin/python3', 'python3')
python_places = run_command(python, files('find_places.py'), get_option('prefix'),
  get_option('libdir'), get_option('python_dir'), check: true).stdout().split('\n')
python_dir = python_places[0]
python_settings = {'VERSION': meson.project_version(), 'LIBRARY_FOLDER': python_places[1]}
run_command('ln', '-sfn', 'sim/api/python', meson.project_build_root() / 'python', check: true)

step_writer = [python, files('write_steps.py'),
  executable('describe-steps', 'describe_steps.c', dependencies: layers['app/steps'])]
import('fs').copyfile('pytest_oledsim.py', install: true, install_dir: python_dir)
subdir('oledsim')
subdir('oledsim.dist-info')
