sources = files(
  'design.c', 'folder.c', 'guess.c', 'install.c', 'layouts.c', 'names.c', 'spool.c',
  'card/blocks.c', 'card/card.c', 'card/check.c', 'card/flow.c', 'card/frame_rate.c',
  'card/graph.c', 'card/graph_files.c', 'card/list.c', 'card/transfer.c',
  'sheet/block_row.c', 'sheet/delimited.c', 'sheet/package.c', 'sheet/sheet.c', 'sheet/styles.c',
  'sheet/table.c', 'sheet/words.c', 'sheet/workbook.c', 'sheet/worksheet.c',
)
libraries = [dependency('libcjson'), dependency('expat'), dependency('libzip'),
  cc.find_library('csv')]
uses = ['core', 'image', 'storage']
