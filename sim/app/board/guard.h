// Keeps a host from overwriting a board's storage. What a program will send cannot be rehearsed,
// so a second model hears each write just before the board would.
#pragma once

#include "sim/scenario/simulator.h"

typedef struct guard guard_t;

guard_t *guard_create(const scenario_t *scenario, size_t unit, problem_t *problem);
void guard_destroy(guard_t *guard); // takes NULL

// False if these bytes make the model store anything, and ever after. `silence` is how long the
// board's line was idle before them.
bool guard_admits(guard_t *guard, nanos_t silence, const uint8_t *bytes, size_t size);
