// Reloads each device's design when its files change. A design that does not load changes nothing.
#pragma once

#include "sim/scenario/simulator.h"

// Starts watching the designs that the rig names; the simulator owns the watch. A second call
// does nothing. A folder that cannot be watched gets a notice.
void design_watch_attach(simulator_t *simulator);

// Loads another folder into a unit, and if it is good, watches that from then on.
void design_watch_load(simulator_t *simulator, size_t unit, const char *folder);

// All of this is printed too.
typedef struct {
    const char *error;    // why a design did not load, or NULL
    const char *note;     // that one did, with no path; or NULL
    const char *warnings; // of all the rig's designs: a heading and a line for each, or ""
} design_news_t;

// Has each outcome told to `observer` on the loop's thread, starting with the warnings of the
// designs that are loaded already.
typedef void design_observer_t(void *context, const design_news_t *news);
void design_watch_observe(simulator_t *simulator, design_observer_t *observer, void *context);

// Whether the unit's storage is a file of the user's.
bool design_storage_lasts(const simulator_t *simulator, size_t unit);
