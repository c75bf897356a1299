sources = files('loop.c', 'mailbox.c', 'pace.c')
libraries = [dependency('libevent_core'), threads]
uses = ['core']
