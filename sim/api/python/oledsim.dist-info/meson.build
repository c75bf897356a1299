# pytest finds the plug-in through these files.
foreach name : ['METADATA', 'entry_points.txt']
  configure_file(input: name + '.in', output: name, configuration: python_settings,
    install_dir: python_dir / 'oledsim.dist-info')
endforeach
