sources = files('plan.c', 'session.c', 'upload.c')
uses = ['design', 'serial']
