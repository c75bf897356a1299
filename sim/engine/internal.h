// What the files of sim/engine share among themselves.
#pragma once

#include "sim/engine/line/lane.h"
#include "sim/engine/rig.h"

typedef struct {
    int count;
    nanos_t length;
    int edges_left;
    nanos_t next_edge;
    bool closed; // what the model last saw
} contact_t;

// The part of a unit that a snapshot keeps, beside the model's state and storage. Its times are
// on the unit's own clock, which a restore sets back while the rig's runs on.
typedef struct {
    lane_t lanes[DIRECTION_COUNT];
    fault_set_t faults[DIRECTION_COUNT];
    contact_t contacts[DEVICE_MAX_SCREENS];
    bool dead[DEVICE_MAX_SCREENS];
    buffer_t unread;
    uint64_t random;
    nanos_t model_due, bounce_due, close_due;
    bool mute, colliding;
} unit_core_t;

struct unit {
    unit_info_t info;
    rig_t *rig;
    const device_desc_t *desc;
    void *state;
    size_t state_size;
    store_t *store;
    device_io_t io;
    unit_core_t core;
    nanos_t clock_lag; // the rig's time less the unit's, modulo 2^64
    nanos_t last_run;  // on the unit's clock
    size_t board_backlog;
    uint64_t bytes_judged; // bytes_to_device when the model last heard of a close or an end
    bool powered;
    nanos_t due; // the rig's time of the next thing that it does
    size_t heap_index;
};

typedef struct {
    unsigned mask;
    event_listener_t *listener;
    void *context;
} subscription_t;

struct rig {
    rig_settings_t settings;
    nanos_t now;
    unit_t **units;
    unit_t **heap; // soonest first
    size_t unit_count;
    subscription_t *subscriptions;
    size_t subscription_count;
    unsigned wanted;
};

static inline nanos_t unit_now(const unit_t *unit)
{
    return unit->rig->now - unit->clock_lag;
}

static inline bool unit_wants(const unit_t *unit, event_kind_t kind)
{
    return unit->rig->wanted & EVENT_MASK(kind);
}

// rig.c
void unit_emit(unit_t *unit, event_t *event); // fills in the time and the unit
void unit_emit_bytes(unit_t *unit, event_kind_t kind, const uint8_t *bytes, size_t size);
void rig_reschedule(unit_t *unit, nanos_t due);

// unit.c
unit_t *unit_create(rig_t *rig, const unit_spec_t *spec, store_t *store);
void unit_destroy(unit_t *unit);
void unit_core_free(unit_core_t *core);
void unit_run(unit_t *unit); // does all that is due now, and reschedules
bool unit_model_runs(const unit_t *unit);
device_io_t *unit_io(unit_t *unit);

// contacts.c
void contacts_run_bounce(unit_t *unit);

// host_end.c
bool unit_move_plug(unit_t *unit, bool plugged); // unknown to the model; true if it moved

// model_io.c
void model_io_init(unit_t *unit, uint64_t seed);
void model_screen_changed(device_io_t *io, int screen);

// line.c
void line_push(unit_t *unit, direction_t direction, nanos_t start, const uint8_t *bytes,
               size_t size);
nanos_t line_transmit(unit_t *unit, const uint8_t *bytes, size_t size, nanos_t delay);
void line_deliver_to_device(unit_t *unit);
void line_cut_short(unit_t *unit); // the request arrives at once, and no reply does
void line_deliver_to_host(unit_t *unit);
void line_hand_to_host(unit_t *unit, const uint8_t *bytes, size_t size);
