// A mirror that `test --port` watches over.
#pragma once

#include "sim/app/board/link.h"

typedef struct mirror mirror_t;

// The simulator owns it. Of `watcher`, which may be NULL, `lost` and `admits` are used.
mirror_t *mirror_open(simulator_t *simulator, unit_t *unit, const char *port,
                      const link_handlers_t *watcher, problem_t *problem);
link_t *mirror_link(const mirror_t *mirror);

// The wall times at which the oldest and the newest reply that the board owes count as missing.
nanos_t mirror_oldest_due(const mirror_t *mirror); // NEVER if it owes none
nanos_t mirror_newest_due(const mirror_t *mirror);
