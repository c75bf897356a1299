// The control socket: JSON Lines of steps and their replies.
#pragma once

#include "sim/scenario/simulator.h"
#include "sim/system/connect/connect.h"

#define CONTROL_SOCKET_NAME "control.sock"

enum { CONTROL_MAX_REQUEST = 1 << 20, CONTROL_MAX_CLIENTS = 256 };

// Serves control.sock in the folder of the simulator's ports. The simulator owns the server.
bool control_attach(simulator_t *simulator, problem_t *problem);

// A path that any client of this user can connect to. It is short even where the folder's is not.
const char *control_address(const simulator_t *simulator);

// Connects to the simulator that runs in `dir`. Returns a blocking socket, or -1.
int control_connect(const char *dir, problem_t *problem);

// Sends one request on such a socket and returns its reply, or NULL.
cJSON *control_request(int socket, const cJSON *request, problem_t *problem);

// Returns the next line, parsed, or NULL when there are no more.
cJSON *control_receive(int socket, problem_t *problem);
