// Serves a unit over TCP, to one client at a time.
#pragma once

#include "sim/system/loop/loop.h"

typedef struct listener listener_t;

// `address` is [HOST:]PORT for RFC 2217, or raw:[HOST:]PORT for plain TCP. Port 0 picks a free one.
listener_t *listener_open(loop_t *loop, unit_t *unit, const char *address, problem_t *problem);
void listener_close(listener_t *listener);

// "rfc2217://127.0.0.1:7000" or "socket://127.0.0.1:7000"
const char *listener_url(const listener_t *listener);
