// The map between the wall clock and virtual time. It reads no clock itself.
#pragma once

#include <stdbool.h>

#include "devices/nanos.h"

typedef struct {
    double speed;
    nanos_t wall_origin, virtual_origin;
    bool stalled; // the last look at the clock found a stall
} pace_t;

// From here on, `time` is what the wall clock's `wall` stands for.
void pace_anchor(pace_t *pace, nanos_t wall, nanos_t time);

nanos_t pace_wall_time(const pace_t *pace, nanos_t time);

// How far a rig that stands at `now` should run at `wall`, if it may make up `most_lag` of real
// time. The rest is left out.
nanos_t pace_catch_up(pace_t *pace, nanos_t wall, nanos_t now, nanos_t most_lag);

// How far a rig that stands at `now`, and was to be woken at `wake`, should run at `wall`.
// `for_input` stops just short of an overdue wake-up, since the input may have come before it.
nanos_t pace_target(pace_t *pace, nanos_t wall, nanos_t now, nanos_t wake, bool for_input);
