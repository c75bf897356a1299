// One TCP client acting as a unit's host.
#pragma once

#include "sim/system/loop/loop.h"

typedef struct client client_t;

// Takes the socket. `ended` is called, between a catch-up and a settle, when the client is to be
// closed: it has gone and had its replies, or the unit was unplugged.
client_t *client_open(loop_t *loop, unit_t *unit, int socket, bool raw, loop_callback_t *ended,
                      void *context);
void client_close(client_t *client);

typedef enum {
    CLIENT_PRESENT,
    CLIENT_LEAVING, // it has hung up, and some of its bytes still wait for the line
    CLIENT_ABORTED, // the same, but by a reset, which gives those bytes up
    CLIENT_GONE,    // only its last replies are awaited, which it may never read
} client_presence_t;

client_presence_t client_presence(client_t *client);
