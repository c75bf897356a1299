// One client of the control socket. Its requests run one at a time, in order.
#pragma once

#include "sim/scenario/simulator.h"
#include "sim/system/loop/loop.h"

typedef struct connection connection_t;

// Takes the socket. The connection clears `*slot` when it ends by itself.
void connection_open(connection_t **slot, simulator_t *simulator, int socket);
void connection_close(connection_t *connection); // takes NULL
bool connection_is_abandoned(const connection_t *connection);

// Calls bind or connect on DIR/control.sock, however long the folder's path is.
int control_reach(int socket, const char *dir, bool binding);
