web_entry = files('entry.c')
web_page = files('join-page', 'page.html', 'buzzer.js', 'clock.js', 'engine.js', 'holds.js',
  'pictures.js', 'stage.js', 'main.js')
