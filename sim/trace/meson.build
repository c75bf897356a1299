sources = files('format/lines.c', 'outlet.c', 'trace.c', 'format/vcd.c', 'record/growing_file.c',
  'record/design_copy.c', 'record/notation.c', 'record/recorder.c', 'record/script.c', 'record/side_files.c')
uses = ['design', 'scenario']
