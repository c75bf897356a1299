// The "background" setting: a thread that serves started programs while no call is being made.
#pragma once

#include <stdbool.h>

#include "sim/api/include/oledsim.h"

typedef struct background background_t;

// Between these the rig is the caller's. They do nothing while there is no loop to serve, or inside
// a callback. `is_activity` is false for a call that only reads the clock or sets a callback.
void background_hold(const oledsim *sim);
void background_release(const oledsim *sim, bool is_activity);

// These two are for a call that holds the rig.
bool background_start(oledsim *sim);
void background_end(oledsim *sim);
