// Reloads each device's design when its files change. A design that does not load changes nothing.
#pragma once

#include "sim/scenario/simulator.h"

// Starts watching the designs that the rig names; the simulator owns the watch. A second call
// does nothing. A folder that cannot be watched gets a notice.
void design_watch_attach(simulator_t *simulator);

// Loads another folder into a unit, and if it is good, watches that from then on.
void design_watch_load(simulator_t *simulator, size_t unit, const char *folder);

// Has each outcome, which is also printed, told to `observer` on the loop's thread.
typedef void design_observer_t(void *context, bool good, const char *message);
void design_watch_observe(simulator_t *simulator, design_observer_t *observer, void *context);

// Whether the unit's storage is a file of the user's.
bool design_storage_lasts(const simulator_t *simulator, size_t unit);
