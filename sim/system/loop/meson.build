sources = files('loop.c', 'mailbox.c', 'pace.c')
libraries = [dependency('libevent_core'), threads]
uses = ['devices', 'base', 'engine', 'base/process']
