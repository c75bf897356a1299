sources = files(
  'archive.c', 'design.c', 'folder.c', 'guess.c', 'install.c', 'kinds.c', 'layouts.c', 'left_out.c',
  'names.c', 'source.c', 'spool.c',
  'card/blocks.c', 'card/card.c', 'card/check.c', 'card/flow.c', 'card/frame_rate.c',
  'card/graph.c', 'card/graph_files.c', 'card/list.c', 'card/transfer.c',
  'sheet/block_row.c', 'sheet/delimited.c', 'sheet/package.c', 'sheet/sheet.c', 'sheet/styles.c',
  'sheet/table.c', 'sheet/words.c', 'sheet/workbook.c', 'sheet/worksheet.c',
  'sheet/picture_names.c', 'sheet/zip_open.c',
)
libzip = dependency('libzip')
libraries = [dependency('libcjson'), dependency('expat'), cc.find_library('csv'),
  libzip.partial_dependency(compile_args: true)]
modules += {'zip': {'table': files('sheet/zip_module.c'), 'libraries': libzip}}
uses = ['devices', 'base', 'engine', 'base/process', 'files/disk', 'files/picture', 'files/storage']
