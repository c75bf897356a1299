// A set of devices on one virtual clock, which jumps from deadline to deadline.
#pragma once

#include "sim/engine/unit.h"

// The clock stops here, far enough below NEVER that adding a duration cannot overflow.
#define RIG_END_OF_TIME SECONDS(200ULL * 365 * 24 * 3600)

typedef struct rig rig_t;

typedef struct {
    bool wire_timing;
    uint64_t seed;
    size_t unread_limit; // for each unit
} rig_settings_t;

// The codes that lines, ports and storage raise, for any type of device; ends with NULL.
extern const char *const rig_diagnostic_codes[];

rig_t *rig_create(const rig_settings_t *settings);
void rig_destroy(rig_t *rig); // takes NULL
const rig_settings_t *rig_settings(const rig_t *rig);

// `spec` must outlive the rig, which closes `store`. The unit is off until unit_power_cycle.
unit_t *rig_add(rig_t *rig, const unit_spec_t *spec, store_t *store);
size_t rig_unit_count(const rig_t *rig);
unit_t *rig_unit(const rig_t *rig, size_t index);

// `mask` is made of EVENT_MASK values. Events that nobody listens to cost nothing.
void rig_listen(rig_t *rig, unsigned mask, event_listener_t *listener, void *context);
void rig_unlisten(rig_t *rig, event_listener_t *listener, void *context);

nanos_t rig_now(const rig_t *rig);

// The next instant at which anything happens, or NEVER.
nanos_t rig_next_due(const rig_t *rig);

// Moves the clock to `time`, doing all that falls due up to and at it.
void rig_advance(rig_t *rig, nanos_t time);

// Like rig_next_due, but lets bytes in a long run gather for a moment, to save wake-ups.
nanos_t rig_next_wake(const rig_t *rig);

// Models, lines, faults and storage. Restoring leaves the clock running forwards.
typedef struct rig_snapshot rig_snapshot_t;
rig_snapshot_t *rig_snapshot(rig_t *rig, problem_t *problem);
bool rig_restore(rig_t *rig, const rig_snapshot_t *snapshot, problem_t *problem);
void rig_snapshot_free(rig_snapshot_t *snapshot);
