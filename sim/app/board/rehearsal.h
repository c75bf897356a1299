// Plays a scenario on the models alone, to learn what it would do to a board before it does.
#pragma once

#include "sim/scenario/step.h"

typedef struct {
    const step_t *storing_step; // the first during which the unit's storage changed, or NULL
    size_t greeting_size;       // what the model says at the instant of power-on
    bool expects_running;       // its first exchange does not fit a device that has just started
} rehearsed_unit_t;

typedef struct {
    const step_t *step;
    nanos_t length;
} rehearsed_wait_t;

typedef struct {
    rehearsed_unit_t *units; // in the scenario's order
    rehearsed_wait_t *waits;
    size_t wait_count;
} rehearsal_t;

// Goes on past failed steps, changes no file and starts no host.
// On failure `rehearsal` must still be freed.
bool rehearsal_run(rehearsal_t *rehearsal, const scenario_t *scenario, problem_t *problem);
void rehearsal_free(rehearsal_t *rehearsal);

// How long a step that only looks at the model waited there.
nanos_t rehearsal_wait(const rehearsal_t *rehearsal, const step_t *step);
