#include "sim/app/board/guard.h"

#include <stdlib.h>

#include "sim/base/memory.h"

// A board may wake sooner than its model, so the guard is awake from the start.
#define START_UP SECONDS(10)

struct guard {
    scenario_t scenario; // in instant timing, so that a write has its effect at once
    simulator_t *simulator;
    unit_t *unit;
    uint64_t records_written;
};

guard_t *guard_create(const scenario_t *scenario, size_t unit, problem_t *problem)
{
    guard_t *guard = allocate(1, sizeof *guard);
    guard->scenario = *scenario;
    guard->scenario.wire_timing = false;
    guard->simulator = simulator_create(&guard->scenario, &(simulator_settings_t){0}, problem);
    if (!guard->simulator || !simulator_start(guard->simulator, problem)) {
        guard_destroy(guard);
        return NULL;
    }
    guard->unit = rig_unit(guard->simulator->rig, unit);
    rig_advance(guard->simulator->rig, START_UP);
    guard->records_written = unit_info(guard->unit)->records_written;
    return guard;
}

void guard_destroy(guard_t *guard)
{
    if (!guard)
        return;
    simulator_destroy(guard->simulator);
    free(guard);
}

bool guard_admits(guard_t *guard, nanos_t silence, const uint8_t *bytes, size_t size)
{
    rig_t *rig = guard->simulator->rig;
    rig_advance(rig, rig_now(rig) + earlier(silence, START_UP));
    unit_send(guard->unit, bytes, size);
    rig_advance(rig, unit_sent_by(guard->unit));
    buffer_clear(unit_unread(guard->unit));
    return unit_info(guard->unit)->records_written == guard->records_written;
}
