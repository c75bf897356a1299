// Moves a rig's clock on behalf of whatever waits on it, such as steps. It reads no clock itself:
// left alone, time jumps; a pacer, such as the event loop, can make it follow another clock.
#pragma once

#include "sim/engine/rig.h"

#define SCHEDULER_MIN_SPEED 0.001
#define SCHEDULER_MAX_SPEED 10000.0

typedef struct waiter {
    void (*poll)(struct waiter *waiter); // may drive the rig, and add or remove waiters
    nanos_t deadline;                    // polled at this time, and at each scheduler_poll
    bool watching;                       // polled after every instant at which anything happens
    bool drives_clock;                   // time jumps for it while the clock is not paced
    struct waiter *next;
} waiter_t;

// Set `rig`, and `speed` to 1. The rest starts at zero, and changes through the calls below.
typedef struct {
    rig_t *rig;
    double speed;
    bool paused;
    int pacing_holds;

    // Optional: told when the time, the speed or the pause has changed other than by its doing.
    void (*repace)(void *pacer);
    void *pacer;

    nanos_t skip_to;
    nanos_t stop_at; // of the advance that is under way
    waiter_t *waiters, *next_to_poll;
} scheduler_t;

void scheduler_add_waiter(scheduler_t *scheduler, waiter_t *waiter);
void scheduler_remove_waiter(scheduler_t *scheduler, waiter_t *waiter);

// Unlike setting the member, this also works from a listener, while the clock is moving. The
// deadline must then be later than now.
void scheduler_set_deadline(scheduler_t *scheduler, waiter_t *waiter, nanos_t deadline);

// The clock is paced while anyone holds it so and it is not paused.
void scheduler_hold_pace(scheduler_t *scheduler);
void scheduler_release_pace(scheduler_t *scheduler);
void scheduler_set_paused(scheduler_t *scheduler, bool paused);
void scheduler_set_speed(scheduler_t *scheduler, double speed);
bool scheduler_is_paced(const scheduler_t *scheduler);

// For a waiter's poll: has the clock jump to `time` next, paced or not, with nothing let in
// between.
void scheduler_skip_to(scheduler_t *scheduler, nanos_t time);

// What the waiters want, taken together.
typedef struct {
    nanos_t deadline;
    bool watching;
    bool jumping; // one of them drives the clock, and it is not paced
} demand_t;

demand_t scheduler_demand(const scheduler_t *scheduler);

void scheduler_poll(scheduler_t *scheduler);

// Runs towards `limit` until a waiter must look, or for `most_instants`, and then polls.
void scheduler_advance(scheduler_t *scheduler, nanos_t limit, size_t most_instants);

// Polls, and then jumps for as long as a waiter drives the clock.
void scheduler_run(scheduler_t *scheduler);
