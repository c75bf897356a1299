#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/internal.h"

typedef struct {
    unit_info_t info;
    unit_core_t core;
    nanos_t time; // on the unit's clock
    void *state;
    store_t *store;
} unit_snapshot_t;

struct rig_snapshot {
    size_t count;
    unit_snapshot_t units[];
};

static unit_core_t copy_core(const unit_core_t *core)
{
    unit_core_t copy = *core;
    for (int direction = 0; direction < DIRECTION_COUNT; direction++)
        copy.lanes[direction] = lane_copy(&core->lanes[direction]);
    copy.unread = buffer_copy(&core->unread);
    return copy;
}

rig_snapshot_t *rig_snapshot(rig_t *rig, problem_t *problem)
{
    rig_snapshot_t *snapshot =
        allocate(1, sizeof *snapshot + rig->unit_count * sizeof snapshot->units[0]);
    for (size_t i = 0; i < rig->unit_count; i++) {
        const unit_t *unit = rig->units[i];
        store_t *store = store_clone(unit->store, problem);
        if (!store) {
            rig_snapshot_free(snapshot);
            return NULL;
        }
        snapshot->units[snapshot->count++] =
            (unit_snapshot_t){unit->info, copy_core(&unit->core), unit_now(unit),
                              duplicate(unit->state, unit->state_size), store};
    }
    return snapshot;
}

static void restore_unit(unit_t *unit, const unit_snapshot_t *saved)
{
    unit_move_plug(unit, saved->info.plugged);
    unit_core_free(&unit->core);
    unit->core = copy_core(&saved->core);
    memcpy(unit->state, saved->state, unit->state_size);
    memcpy(unit->info.pressed, saved->info.pressed, sizeof unit->info.pressed);
    unit->info.card_inserted = saved->info.card_inserted;
    unit->clock_lag = unit->rig->now - saved->time;
    unit_announce(unit, "restore", NULL);
    for (int screen = 0; screen < unit->info.spec->screen_count; screen++)
        model_screen_changed(&unit->io, screen);
    unit_run(unit);
}

bool rig_restore(rig_t *rig, const rig_snapshot_t *snapshot, problem_t *problem)
{
    for (size_t i = 0; i < snapshot->count; i++) {
        if (!store_assign(rig->units[i]->store, snapshot->units[i].store, problem))
            return false;
        restore_unit(rig->units[i], &snapshot->units[i]);
    }
    return true;
}

void rig_snapshot_free(rig_snapshot_t *snapshot)
{
    for (size_t i = 0; i < snapshot->count; i++) {
        unit_core_free(&snapshot->units[i].core);
        free(snapshot->units[i].state);
        store_close(snapshot->units[i].store);
    }
    free(snapshot);
}
