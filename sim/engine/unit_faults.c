// Switches a unit's faults on and off.
#include <string.h>

#include "sim/engine/internal.h"

void unit_set_fault(unit_t *unit, direction_t direction, fault_kind_t kind, const fault_t *fault)
{
    unit->core.faults[direction].faults[kind] = *fault;
}

void unit_set_mute(unit_t *unit, bool mute)
{
    unit->core.mute = mute;
}

void unit_set_dead(unit_t *unit, int screen, bool dead)
{
    if (unit->core.dead[screen] == dead)
        return;
    unit->core.dead[screen] = dead;
    unit->desc->set_dead(unit->state, unit_io(unit), screen, dead);
    unit_run(unit);
}

void unit_clear_faults(unit_t *unit)
{
    for (int direction = 0; direction < DIRECTION_COUNT; direction++)
        memset(unit->core.faults[direction].faults, 0, sizeof unit->core.faults[direction].faults);
    unit->core.mute = false;
    for (int screen = 0; screen < unit->info.spec->screen_count; screen++) {
        unit_set_dead(unit, screen, false);
        unit_set_bounce(unit, screen, 0, 0);
    }
}
