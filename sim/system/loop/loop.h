// The event loop: it serves descriptors and timers, and paces a scheduler by the wall clock.
//
// A callback on loop_base that drives the rig calls loop_catch_up before and loop_settle after.
// Everything here belongs to the thread that runs the loop, except loop_post.
#pragma once

#include <event2/event.h>

#include "sim/engine/scheduler.h"

typedef struct loop loop_t;

loop_t *loop_create(scheduler_t *scheduler, problem_t *problem);
void loop_destroy(loop_t *loop); // takes NULL
rig_t *loop_rig(const loop_t *loop);
scheduler_t *loop_scheduler(const loop_t *loop);
struct event_base *loop_base(const loop_t *loop);

void loop_run(loop_t *loop); // until loop_stop; it may be run again
void loop_stop(loop_t *loop);

// Brings the rig up to the present. Time lost to a stall of this process is left out.
void loop_catch_up(loop_t *loop);

// Polls the waiters, runs the settle hooks and sets the next wake-up.
void loop_settle(loop_t *loop);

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
