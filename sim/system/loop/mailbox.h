// Calls handed to the loop's thread from others.
#pragma once

#include "sim/system/loop/loop.h"

typedef struct mailbox mailbox_t;

mailbox_t *mailbox_create(loop_t *loop); // NULL with errno set, if no pipe could be made
void mailbox_destroy(mailbox_t *mailbox);
void mailbox_post(mailbox_t *mailbox, loop_callback_t *callback, void *context);
void mailbox_deliver(mailbox_t *mailbox);
