#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/core/internal.h"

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

static void set_contact(unit_t *unit, int screen, bool closed)
{
    contact_t *contact = &unit->core.contacts[screen];
    if (contact->closed == closed)
        return;
    contact->closed = closed;
    if (unit_model_runs(unit) && unit->desc->key)
        unit->desc->key(unit->state, unit_io(unit), screen, closed);
}

// Chatters the contacts that are due, and finds the next edge.
static void run_bounce(unit_t *unit)
{
    unit->core.bounce_due = NEVER;
    for (int screen = 0; screen < unit->info.spec->screen_count; screen++) {
        contact_t *contact = &unit->core.contacts[screen];
        if (contact->edges_left > 0 && contact->next_edge <= unit_now(unit)) {
            nanos_t longest = later(contact->length / (nanos_t)(contact->count * 2), 2);
            bool settled_side = contact->edges_left-- % 2 == 1;
            set_contact(unit, screen, unit->info.pressed[screen] == settled_side);
            contact->next_edge =
                unit_now(unit) + longest - random_next(&unit->core.random) % (longest / 2);
        }
        if (contact->edges_left > 0)
            unit->core.bounce_due = earlier(unit->core.bounce_due, contact->next_edge);
    }
}

void unit_run(unit_t *unit)
{
    unit_core_t *core = &unit->core;
    nanos_t now = unit->last_run = unit_now(unit);
    for (;;) {
        core->model_due = unit_model_runs(unit) ? unit->desc->deadline(unit->state) : NEVER;
        if (core->bounce_due <= now) {
            run_bounce(unit);
        } else if (core->model_due <= now) {
            unit->desc->run(unit->state, unit_io(unit));
        } else if (lane_due(&core->lanes[TO_DEVICE]) <= now) {
            line_deliver_to_device(unit);
        } else if (lane_due(&core->lanes[TO_HOST]) <= now) {
            line_deliver_to_host(unit);
        } else if (core->close_due <= now) {
            core->close_due = NEVER;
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

void unit_set_yielding(unit_t *unit, bool yielding)
{
    unit->core.yielding = yielding;
}

void unit_cut_short(unit_t *unit)
{
    unit->core.yielding = false;
    unit_announce(unit, "cut-short", NULL);
    line_cut_short(unit);
    unit_run(unit);
}

static void give_way(unit_t *unit)
{
    if (unit->core.yielding)
        unit_cut_short(unit);
}

void unit_send(unit_t *unit, const uint8_t *bytes, size_t size)
{
    if (!unit->info.plugged || size == 0)
        return;
    give_way(unit);
    unit_emit_bytes(unit, EVENT_HOST_BYTES, bytes, size);
    line_push(unit, TO_DEVICE, unit_now(unit), bytes, size);
    unit_run(unit);
}

size_t unit_backlog(const unit_t *unit)
{
    return later(unit->core.lanes[TO_DEVICE].bytes.size, unit->board_backlog);
}

nanos_t unit_sent_by(const unit_t *unit)
{
    return later(unit_now(unit), lane_end(&unit->core.lanes[TO_DEVICE])) + unit->clock_lag;
}

nanos_t unit_replied_by(const unit_t *unit)
{
    return later(unit_now(unit), lane_end(&unit->core.lanes[TO_HOST])) + unit->clock_lag;
}

buffer_t *unit_unread(unit_t *unit)
{
    return &unit->core.unread;
}

void unit_host_opened(unit_t *unit)
{
    give_way(unit);
    unit->info.hosts++;
    unit_announce(unit, "host-open", NULL);
}

void unit_host_closed(unit_t *unit)
{
    unit->info.hosts--;
    unit_announce(unit, "host-close", NULL);
    if (unit->info.hosts == 0 && unit->info.plugged && unit_model_runs(unit) &&
        unit->desc->host_closed) {
        unit->core.close_due = unit_sent_by(unit) - unit->clock_lag;
        unit_run(unit);
    }
}

void unit_set_role(unit_t *unit, unit_role_t role)
{
    unit->info.role = role;
}

void unit_board_output(unit_t *unit, const uint8_t *bytes, size_t size)
{
    if (unit->info.plugged && size > 0)
        line_hand_to_host(unit, bytes, size);
}

void unit_set_board_backlog(unit_t *unit, size_t size)
{
    unit->board_backlog = size;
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
    give_way(unit);
    if (unit->powered)
        unit_announce(unit, "power-cycle", NULL);
    unit->powered = true;
    lane_clear(&unit->core.lanes[TO_HOST]);
    if (unit_model_runs(unit))
        unit->desc->power_on(unit->state, unit_io(unit));
    unit_run(unit);
}

void unit_set_key(unit_t *unit, int screen, bool down)
{
    if (unit->info.pressed[screen] == down)
        return;
    unit->info.pressed[screen] = down;
    unit_emit(unit, &(event_t){EVENT_KEY, .screen = screen, .down = down});
    contact_t *contact = &unit->core.contacts[screen];
    if (contact->count > 0) {
        contact->edges_left = contact->count * 2 + 1;
        contact->next_edge = unit->core.bounce_due = unit_now(unit);
    } else {
        set_contact(unit, screen, down);
    }
    unit_run(unit);
}

void unit_set_plugged(unit_t *unit, bool plugged)
{
    if (unit->info.plugged == plugged)
        return;
    give_way(unit);
    unit->info.plugged = plugged;
    lane_clear(&unit->core.lanes[TO_DEVICE]);
    unit_announce(unit, plugged ? "plug" : "unplug", NULL);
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
                                   .size = (size_t)shape->width * (size_t)shape->height * 3});
    unit_run(unit);
    return placed;
}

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

void unit_set_bounce(unit_t *unit, int screen, int count, nanos_t length)
{
    contact_t *contact = &unit->core.contacts[screen];
    *contact = (contact_t){.count = count, .length = length, .closed = contact->closed};
    set_contact(unit, screen, unit->info.pressed[screen]);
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
