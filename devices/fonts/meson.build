sources += files('font.c', 'font_5x8.c', 'font_8x10.c', 'font_8x16.c')
install_data('NOTICE', rename: 'fonts-NOTICE', install_dir: get_option('datadir') / 'doc/oledsim')
