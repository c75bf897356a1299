sources = files('findings.c', 'inquiry.c', 'wording.c')
uses = ['devices', 'base', 'base/process', 'files/json', 'scenario', 'system/serial']
