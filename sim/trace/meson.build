sources = files('event_json.c', 'outlet.c', 'target.c', 'trace.c', 'vcd.c')
libraries = []
uses = ['scenario']
