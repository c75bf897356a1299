sources += files('card.c')
