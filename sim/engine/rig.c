#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/internal.h"

// Under the 16 ms for which a USB serial adapter gathers bytes.
#define GATHER_TIME MILLISECONDS(2)

const char *const rig_diagnostic_codes[] = {
    "baud-mismatch",   "bus-collision", "host-not-reading",
    "mirror-mismatch", "port-failed",   "port-unchecked",
    "storage-failed",  "tx-overflow",   NULL,
};

rig_t *rig_create(const rig_settings_t *settings)
{
    rig_t *rig = allocate(1, sizeof *rig);
    rig->settings = *settings;
    return rig;
}

void rig_destroy(rig_t *rig)
{
    if (!rig)
        return;
    for (size_t i = 0; i < rig->unit_count; i++)
        unit_destroy(rig->units[i]);
    free(rig->units);
    free(rig->heap);
    free(rig->subscriptions);
    free(rig);
}

const rig_settings_t *rig_settings(const rig_t *rig)
{
    return &rig->settings;
}

unit_t *rig_add(rig_t *rig, const unit_spec_t *spec, store_t *store)
{
    unit_t *unit = unit_create(rig, spec, store);
    rig->units = grow(rig->units, rig->unit_count, sizeof(unit_t *));
    rig->heap = grow(rig->heap, rig->unit_count, sizeof(unit_t *));
    unit->heap_index = rig->unit_count++;
    rig->units[unit->info.index] = rig->heap[unit->heap_index] = unit;
    return unit;
}

size_t rig_unit_count(const rig_t *rig)
{
    return rig->unit_count;
}

unit_t *rig_unit(const rig_t *rig, size_t index)
{
    return rig->units[index];
}

void rig_listen(rig_t *rig, unsigned mask, event_listener_t *listener, void *context)
{
    rig->subscriptions =
        grow(rig->subscriptions, rig->subscription_count, sizeof *rig->subscriptions);
    rig->subscriptions[rig->subscription_count++] = (subscription_t){mask, listener, context};
    rig->wanted |= mask;
}

void rig_unlisten(rig_t *rig, event_listener_t *listener, void *context)
{
    size_t kept = 0;
    rig->wanted = 0;
    for (size_t i = 0; i < rig->subscription_count; i++) {
        subscription_t subscription = rig->subscriptions[i];
        if (subscription.listener == listener && subscription.context == context)
            continue;
        rig->subscriptions[kept++] = subscription;
        rig->wanted |= subscription.mask;
    }
    rig->subscription_count = kept;
}

void unit_emit(unit_t *unit, event_t *event)
{
    const rig_t *rig = unit->rig;
    event->time = rig->now;
    event->unit = unit;
    for (size_t i = 0; i < rig->subscription_count; i++) {
        const subscription_t *subscription = &rig->subscriptions[i];
        if (subscription->mask & EVENT_MASK(event->kind))
            subscription->listener(subscription->context, event);
    }
}

void unit_emit_bytes(unit_t *unit, event_kind_t kind, const uint8_t *bytes, size_t size)
{
    if (unit_wants(unit, kind))
        unit_emit(unit, &(event_t){kind, .bytes = bytes, .size = size});
}

void unit_announce(unit_t *unit, const char *name, const char *step)
{
    unit_emit(unit, &(event_t){EVENT_STATE, .name = name, .text = step, .screen = -1});
}

// Units that are due together run in the rig's order, so that every run is the same.
static bool runs_before(const unit_t *a, const unit_t *b)
{
    return a->due != b->due ? a->due < b->due : a->info.index < b->info.index;
}

static void swap_in_heap(rig_t *rig, unit_t *a, unit_t *b)
{
    size_t index = a->heap_index;
    a->heap_index = b->heap_index;
    b->heap_index = index;
    rig->heap[a->heap_index] = a;
    rig->heap[b->heap_index] = b;
}

void rig_reschedule(unit_t *unit, nanos_t due)
{
    rig_t *rig = unit->rig;
    unit->due = due;
    while (unit->heap_index > 0 && runs_before(unit, rig->heap[(unit->heap_index - 1) / 2]))
        swap_in_heap(rig, unit, rig->heap[(unit->heap_index - 1) / 2]);
    for (size_t child; (child = unit->heap_index * 2 + 1) < rig->unit_count;) {
        if (child + 1 < rig->unit_count && runs_before(rig->heap[child + 1], rig->heap[child]))
            child++;
        if (!runs_before(rig->heap[child], unit))
            break;
        swap_in_heap(rig, unit, rig->heap[child]);
    }
}

nanos_t rig_now(const rig_t *rig)
{
    return rig->now;
}

nanos_t rig_next_due(const rig_t *rig)
{
    return rig->unit_count > 0 ? rig->heap[0]->due : NEVER;
}

void rig_advance(rig_t *rig, nanos_t time)
{
    while (rig_next_due(rig) <= time) {
        rig->now = rig->heap[0]->due;
        unit_run(rig->heap[0]);
    }
    rig->now = later(rig->now, time);
}

static nanos_t unit_next_wake(const unit_t *unit)
{
    const unit_core_t *core = &unit->core;
    nanos_t wake = earlier(core->model_due, earlier(core->bounce_due, core->close_due));
    for (int direction = 0; direction < DIRECTION_COUNT; direction++) {
        const lane_t *lane = &core->lanes[direction];
        if (lane->bytes.size > 0)
            wake = earlier(wake, earlier(lane_run_end(lane), lane_due(lane) + GATHER_TIME));
    }
    return wake == NEVER ? NEVER : wake + unit->clock_lag;
}

// No unit wakes before it is due, so the search leaves out every branch that is due too late.
static nanos_t next_wake_below(const rig_t *rig, size_t index, nanos_t wake)
{
    if (index >= rig->unit_count || rig->heap[index]->due >= wake)
        return wake;
    wake = earlier(wake, unit_next_wake(rig->heap[index]));
    return next_wake_below(rig, index * 2 + 2, next_wake_below(rig, index * 2 + 1, wake));
}

nanos_t rig_next_wake(const rig_t *rig)
{
    return next_wake_below(rig, 0, NEVER);
}
