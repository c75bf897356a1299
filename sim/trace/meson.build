sources = files('event_json.c')
libraries = []
uses = ['scenario']
