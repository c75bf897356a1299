// A unit's life, its clock, and what it does when something falls due.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/internal.h"

// From the id rather than the position, so adding a device to a rig changes no other's noise.
static uint64_t seed_for(const rig_t *rig, const char *id)
{
    uint64_t state = rig->settings.seed;
    for (; *id; id++)
        state = random_next(&state) ^ (uint8_t)*id;
    return random_next(&state);
}

unit_t *unit_create(rig_t *rig, const unit_spec_t *spec, store_t *store)
{
    unit_t *unit = allocate(1, sizeof *unit);
    unit->info = (unit_info_t){spec, rig->unit_count, .plugged = true, .card_inserted = true};
    unit->rig = rig;
    unit->desc = spec->desc;
    unit->store = store;
    unit->due = unit->core.model_due = unit->core.bounce_due = unit->core.close_due = NEVER;

    uint64_t seeds = seed_for(rig, spec->id);
    model_io_init(unit, random_next(&seeds));
    unit->core.random = random_next(&seeds);
    for (int direction = 0; direction < DIRECTION_COUNT; direction++) {
        unit->core.lanes[direction].baud = rig->settings.wire_timing ? spec->desc->baud : 0;
        unit->core.faults[direction].random = random_next(&seeds);
    }
    unit->state_size = spec->desc->state_size(spec->config);
    unit->state = allocate(1, unit->state_size);
    spec->desc->init(unit->state, spec->config);
    return unit;
}

void unit_core_free(unit_core_t *core)
{
    for (int direction = 0; direction < DIRECTION_COUNT; direction++)
        lane_free(&core->lanes[direction]);
    buffer_free(&core->unread);
}

void unit_destroy(unit_t *unit)
{
    unit_core_free(&unit->core);
    store_close(unit->store);
    free(unit->state);
    free(unit);
}

bool unit_model_runs(const unit_t *unit)
{
    return unit->powered && unit->info.role != ROLE_BOARD;
}

device_io_t *unit_io(unit_t *unit)
{
    unit->io.now = unit_now(unit);
    return &unit->io;
}

void unit_run(unit_t *unit)
{
    unit_core_t *core = &unit->core;
    nanos_t now = unit->last_run = unit_now(unit);
    for (;;) {
        core->model_due = unit_model_runs(unit) ? unit->desc->deadline(unit->state) : NEVER;
        if (core->bounce_due <= now) {
            contacts_run_bounce(unit);
        } else if (core->model_due <= now) {
            unit->desc->run(unit->state, unit_io(unit));
        } else if (lane_due(&core->lanes[TO_DEVICE]) <= now) {
            line_deliver_to_device(unit);
        } else if (lane_due(&core->lanes[TO_HOST]) <= now) {
            line_deliver_to_host(unit);
        } else if (core->close_due <= now) {
            core->close_due = NEVER;
            unit->bytes_judged = unit->info.bytes_to_device;
            unit->desc->host_closed(unit->state, unit_io(unit));
        } else {
            break;
        }
    }
    nanos_t due =
        earlier(earlier(core->model_due, earlier(core->bounce_due, core->close_due)),
                earlier(lane_due(&core->lanes[TO_DEVICE]), lane_due(&core->lanes[TO_HOST])));
    rig_reschedule(unit, due == NEVER ? NEVER : due + unit->clock_lag);
}

const unit_info_t *unit_info(const unit_t *unit)
{
    return &unit->info;
}

const unit_spec_t *unit_spec(const unit_t *unit)
{
    return unit->info.spec;
}

store_t *unit_store(const unit_t *unit)
{
    return unit->store;
}

nanos_t unit_next_due(const unit_t *unit)
{
    return unit->due;
}

bool unit_hurry(unit_t *unit, nanos_t *allowance)
{
    nanos_t gap = unit->due - unit->rig->now;
    if (unit->due == NEVER || gap > *allowance)
        return false;
    *allowance -= gap;
    unit->clock_lag -= gap;
    unit_run(unit);
    return true;
}

void unit_hold_back(unit_t *unit, nanos_t length)
{
    unit->clock_lag += earlier(length, unit_now(unit) - unit->last_run);
    unit_run(unit);
}

void unit_power_cycle(unit_t *unit)
{
    if (unit->powered)
        unit_announce(unit, "power-cycle", NULL);
    unit->powered = true;
    lane_clear(&unit->core.lanes[TO_HOST]);
    if (unit_model_runs(unit))
        unit->desc->power_on(unit->state, unit_io(unit));
    unit_run(unit);
}

void unit_set_card(unit_t *unit, bool inserted)
{
    if (unit->info.card_inserted == inserted)
        return;
    unit->info.card_inserted = inserted;
    unit_announce(unit, inserted ? "insert" : "eject", NULL);
    unit->desc->set_card(unit->state, unit_io(unit), inserted);
    unit_run(unit);
}

bool unit_place_picture(unit_t *unit, int screen, int slot, const uint8_t *rgb)
{
    bool placed = unit->desc->place_picture(unit->state, unit_io(unit), screen, slot, rgb);
    const screen_t *shape = &unit->info.spec->screens[screen];
    if (slot == NO_SLOT)
        unit_emit(unit, &(event_t){EVENT_STATE, .name = "picture", .screen = screen, .bytes = rgb,
                                   .size = screen_rgb_size(shape)});
    unit_run(unit);
    return placed;
}

void unit_render(const unit_t *unit, int screen, view_t view, uint8_t *rgb)
{
    unit->desc->render(unit->state, screen, view, rgb);
}

const void *unit_screen_state(const unit_t *unit, int screen, size_t *size)
{
    return unit->desc->screen_state ? unit->desc->screen_state(unit->state, screen, size) : NULL;
}

screen_status_t unit_status(const unit_t *unit, int screen)
{
    screen_status_t status = {0};
    unit->desc->status(unit->state, unit_now(unit), screen, &status);
    return status;
}

void unit_diagnose(unit_t *unit, const char *code, const char *format, ...)
{
    problem_t message;
    va_list arguments;
    va_start(arguments, format);
    problem_vset(&message, format, arguments);
    va_end(arguments);
    unit->io.diagnostic(&unit->io, code, message.text);
}

void unit_diagnose_exactly(unit_t *unit, const char *code, const char *message)
{
    unit_emit(unit,
              &(event_t){EVENT_DIAGNOSTIC, .name = code, .text = message, .numbers_matter = true});
}
