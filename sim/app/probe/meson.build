sources = files('findings.c', 'inquiry.c', 'wording.c')
uses = ['devices', 'base', 'base/process', 'scenario', 'system/serial', 'files/json']
