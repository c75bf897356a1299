// The demo's host for one device: each press of a key shows that key's next face.
#pragma once

#include "sim/system/loop/loop.h"

typedef struct demo_host demo_host_t;

// NULL if the unit needs no host, or has one.
demo_host_t *demo_host_create(loop_t *loop, unit_t *unit);
void demo_host_destroy(demo_host_t *host);
