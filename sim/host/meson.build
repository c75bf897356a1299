sources = files('plan.c')
uses = ['base', 'devices']
