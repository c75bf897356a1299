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

// What programs that live on this clock allow.
typedef struct {
    bool settled;       // they have done all that they will do at this instant
    nanos_t due;        // then: when they next have something to do, or NEVER
    bool await_outside; // then: they must be given real time
    bool halted;        // else: they will not go on by themselves, so there is no hurry to ask
} consent_t;

typedef struct {
    consent_t (*ask)(void *context); // lets them run for a moment; may drive the rig
    void (*moved)(void *context);    // time has
    void *context;
} followers_t;

// Set `rig`, and `speed` to 1. The rest starts at zero, and changes through the calls below.
typedef struct {
    rig_t *rig;
    double speed;
    bool paused;
    int pacing_holds;

    // Optional: told when the time, the speed or the pause has changed other than by its doing.
    void (*repace)(void *pacer);
    void *pacer;

    followers_t followers; // zeroed if there are none
    consent_t consent;
    bool asked; // and not stirred since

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

// With followers, time moves only while they are settled, and never past their `due`. Takes NULL.
void scheduler_set_followers(scheduler_t *scheduler, const followers_t *followers);
bool scheduler_has_followers(const scheduler_t *scheduler);

// Something may have reached them: time stops at this instant until they have been asked again.
void scheduler_stir(scheduler_t *scheduler);

// Asks them, if they have been stirred. True if they are settled, or there are none.
bool scheduler_settle(scheduler_t *scheduler);

// For a waiter's poll: has the clock jump to `time` next, paced or not, with nothing let in
// between. It does nothing if there are followers.
void scheduler_skip_to(scheduler_t *scheduler, nanos_t time);

// What the waiters want, taken together.
typedef struct {
    nanos_t deadline;
    bool watching;
    bool driving; // one of them drives the clock, and it is not paced
    bool jumping; // and no follower needs real time
} demand_t;

demand_t scheduler_demand(const scheduler_t *scheduler);

void scheduler_poll(scheduler_t *scheduler);

// Runs towards `limit` until a waiter must look, or for `most_instants`, and then polls.
void scheduler_advance(scheduler_t *scheduler, nanos_t limit, size_t most_instants);

// Polls, and then jumps for as long as a waiter drives the clock.
void scheduler_run(scheduler_t *scheduler);
