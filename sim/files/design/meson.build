sources = files(
  'archive.c', 'design.c', 'folder.c', 'guess.c', 'install.c', 'kinds.c', 'layouts.c', 'left_out.c',
  'names.c', 'source.c', 'spool.c',
  'card/blocks.c', 'card/card.c', 'card/check.c', 'card/flow.c', 'card/frame_rate.c',
  'card/graph.c', 'card/graph_files.c', 'card/list.c', 'card/transfer.c',
  'card/face_graph.c', 'faces/art.c', 'faces/card_states.c', 'faces/compiled.c', 'faces/findings.c',
  'faces/fit_card.c', 'faces/fit_player.c', 'faces/frames.c', 'faces/ink.c', 'faces/lay_out.c',
  'faces/names.c', 'faces/outline.c', 'faces/outline_copy.c', 'faces/outline_device.c',
  'faces/outline_file.c', 'faces/paint.c', 'faces/reel.c',
  'sheet/block_row.c', 'sheet/delimited.c', 'sheet/package.c', 'sheet/sheet.c', 'sheet/styles.c',
  'sheet/table.c', 'sheet/words.c', 'sheet/workbook.c', 'sheet/worksheet.c',
  'sheet/picture_names.c', 'sheet/zip_open.c',
)
libzip = dependency('libzip')
libraries = [dependency('libcjson'), dependency('expat'), cc.find_library('csv'), cc.find_library('unistring'), math,
  libzip.partial_dependency(compile_args: true)]
modules += {'zip': {'table': files('sheet/zip_module.c'), 'libraries': libzip}}
if drawing
  modules += {'labels': {'table': files('faces/label_module.c'),
    'libraries': [dependency('pangocairo', version: '>=1.44', include_type: 'system'), math, threads]}}
endif
uses = ['devices', 'base', 'engine', 'base/process', 'files/disk', 'files/json', 'files/picture',
  'files/storage']
