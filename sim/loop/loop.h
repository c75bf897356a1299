// The event loop that drives a rig: it maps virtual time to the wall clock, or lets it jump.
//
// A callback on loop_base that drives the rig calls loop_catch_up before and loop_settle after.
// Everything here belongs to the thread that runs the loop, except loop_post.
#pragma once

#include <event2/event.h>

#include "sim/core/rig.h"

#define LOOP_MIN_SPEED 0.001
#define LOOP_MAX_SPEED 10000.0

typedef struct loop loop_t;

// Something that waits on virtual time, such as a step.
typedef struct waiter {
    void (*poll)(struct waiter *waiter); // may drive the rig, and add or remove waiters
    nanos_t deadline;                    // polled at this time, and after each loop_settle
    bool watching;                       // polled after every instant at which anything happens
    bool drives_clock; // time jumps for it while the clock is not following the wall
    struct waiter *next;
} waiter_t;

loop_t *loop_create(rig_t *rig, problem_t *problem);
void loop_destroy(loop_t *loop); // takes NULL
rig_t *loop_rig(const loop_t *loop);
struct event_base *loop_base(const loop_t *loop);

void loop_run(loop_t *loop); // until loop_stop; it may be run again
void loop_stop(loop_t *loop);

// Time follows the wall clock while anyone holds it there and it is not paused.
void loop_hold_wall_clock(loop_t *loop);
void loop_release_wall_clock(loop_t *loop);
void loop_set_paused(loop_t *loop, bool paused);
void loop_set_speed(loop_t *loop, double speed);
bool loop_is_paused(const loop_t *loop);
double loop_speed(const loop_t *loop);

// For a waiter's poll: has the clock jump to `time` next, whatever it follows, with no input let
// in.
void loop_skip_to(loop_t *loop, nanos_t time);

// Brings the rig up to the present. Time lost to a stall of this process is left out.
void loop_catch_up(loop_t *loop);

// Polls the waiters, runs the settle hooks and sets the next wake-up.
void loop_settle(loop_t *loop);

void loop_add_waiter(loop_t *loop, waiter_t *waiter);
void loop_remove_waiter(loop_t *loop, waiter_t *waiter);

// Hooks run at the end of each loop_settle: the place to flush output or publish a frame. They
// must be cheap, and must not drive the rig.
typedef void loop_callback_t(void *context);
void loop_add_hook(loop_t *loop, loop_callback_t *hook, void *context);
void loop_remove_hook(loop_t *loop, loop_callback_t *hook, void *context);

// Makes the calls that loop_post has left waiting, now.
void loop_deliver(loop_t *loop);

// From any thread: has the loop call `callback`, in order, between a catch-up and a settle.
// Calls still waiting at loop_destroy are never made.
void loop_post(loop_t *loop, loop_callback_t *callback, void *context);
