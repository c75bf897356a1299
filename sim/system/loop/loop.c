#include "sim/system/loop/loop.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/system/loop/mailbox.h"
#include "sim/system/loop/pace.h"

// Jumping time stops this often, to let ports and other clients in.
#define SLICE MILLISECONDS(5)
enum { INSTANTS_PER_LOOK = 256 };

// Followers can wake by themselves, so time that follows the wall moves in short ticks. What they
// made it lose is made up later, but only a little if that would shorten a wait for the outside.
#define LIVE_TICK MILLISECONDS(10)
#define LIVE_LAG SECONDS(1)
#define OUTSIDE_TICK MILLISECONDS(1) // where time would otherwise jump

typedef struct {
    loop_callback_t *callback;
    void *context;
} hook_t;

struct loop {
    scheduler_t *scheduler;
    rig_t *rig;
    struct event_base *base;
    struct event *timer;
    mailbox_t *mailbox;
    pace_t pace;
    nanos_t wake;    // the virtual time that the timer is set for
    nanos_t overdue; // the last `wake` that was given that turn: see on_timer
    bool stopping, busy, timer_set;
    hook_t *hooks;
    size_t hook_count;
};

static demand_t demand(const loop_t *loop)
{
    return scheduler_demand(loop->scheduler);
}

static bool follows_wall(const loop_t *loop)
{
    const scheduler_t *scheduler = loop->scheduler;
    return scheduler_is_paced(scheduler) ||
           (scheduler_has_followers(scheduler) && demand(loop).driving && !demand(loop).jumping);
}

static void anchor(void *context)
{
    loop_t *loop = context;
    loop->pace.speed = scheduler_is_paced(loop->scheduler) ? loop->scheduler->speed : 1;
    pace_anchor(&loop->pace, wall_now(), rig_now(loop->rig));
}

static nanos_t tick(const loop_t *loop)
{
    return scheduler_is_paced(loop->scheduler) ? LIVE_TICK : OUTSIDE_TICK;
}

static void follow_wall_with_followers(loop_t *loop)
{
    scheduler_t *scheduler = loop->scheduler;
    nanos_t wall = wall_now();
    scheduler_stir(scheduler);
    while (scheduler_settle(scheduler) && follows_wall(loop) && !loop->stopping) {
        nanos_t now = rig_now(loop->rig);
        nanos_t most_lag = scheduler->consent.await_outside ? 2 * tick(loop) : LIVE_LAG;
        nanos_t target = pace_catch_up(&loop->pace, wall, now, most_lag);
        if (target == now)
            break;
        scheduler_advance(scheduler, target, SIZE_MAX);
        if (wall_now() >= wall + SLICE)
            break;
    }
    if (scheduler->consent.halted)
        anchor(loop);
}

static void follow_wall(loop_t *loop, bool for_input)
{
    if (loop->busy || !follows_wall(loop))
        return;
    loop->busy = true;
    if (scheduler_has_followers(loop->scheduler)) {
        follow_wall_with_followers(loop);
        loop->busy = false;
        return;
    }
    nanos_t target =
        pace_target(&loop->pace, wall_now(), rig_now(loop->rig), loop->wake, for_input);
    nanos_t origin = loop->pace.wall_origin;
    // A step may pause or change the speed on the way, which makes the target void.
    while (rig_now(loop->rig) < target && follows_wall(loop) && loop->pace.wall_origin == origin) {
        scheduler_advance(loop->scheduler, target, SIZE_MAX);
        if (loop->stopping || demand(loop).deadline <= rig_now(loop->rig))
            break; // a waiter with more to do is giving others a turn
    }
    loop->busy = false;
}

static bool jumping(const loop_t *loop)
{
    return !loop->stopping && demand(loop).jumping;
}

static void jump(loop_t *loop)
{
    nanos_t slice_end = wall_now() + SLICE;
    for (unsigned round = 1; scheduler_settle(loop->scheduler) && jumping(loop); round++) {
        bool cheap = demand(loop).watching && !scheduler_has_followers(loop->scheduler);
        scheduler_advance(loop->scheduler, NEVER, INSTANTS_PER_LOOK);
        if ((!cheap || round % INSTANTS_PER_LOOK == 0) && wall_now() >= slice_end)
            break;
    }
    anchor(loop);
}

static void set_timer(loop_t *loop)
{
    const scheduler_t *scheduler = loop->scheduler;
    bool followed = scheduler_has_followers(scheduler);
    nanos_t delay = NEVER, deadline = demand(loop).deadline;
    loop->wake = NEVER;
    if (followed && (!scheduler->asked || !scheduler->consent.settled)) {
        delay = scheduler->asked && scheduler->consent.halted ? LIVE_TICK : 0;
    } else if (jumping(loop) || deadline <= rig_now(loop->rig)) {
        delay = 0;
    } else if (follows_wall(loop)) {
        loop->wake = earlier(rig_next_wake(loop->rig), deadline);
        loop->wake = earlier(loop->wake, followed ? scheduler->consent.due : NEVER);
        if (loop->wake <= RIG_END_OF_TIME) {
            nanos_t due = pace_wall_time(&loop->pace, loop->wake);
            delay = due - earlier(due, wall_now());
        }
        delay = earlier(delay, followed ? tick(loop) : NEVER);
    }
    if (delay != NEVER) {
        nanos_t microseconds = (delay + 999) / 1000;
        struct timeval after = {(time_t)(microseconds / 1000000), (long)(microseconds % 1000000)};
        evtimer_add(loop->timer, &after);
    } else if (loop->timer_set) {
        evtimer_del(loop->timer);
    }
    loop->timer_set = delay != NEVER;
}

void loop_catch_up(loop_t *loop)
{
    follow_wall(loop, true);
}

void loop_settle(loop_t *loop)
{
    if (loop->busy)
        return;
    loop->busy = true;
    scheduler_stir(loop->scheduler);
    scheduler_settle(loop->scheduler);
    scheduler_poll(loop->scheduler);
    if (jumping(loop))
        jump(loop);
    for (size_t i = 0; i < loop->hook_count; i++)
        loop->hooks[i].callback(loop->hooks[i].context);
    set_timer(loop);
    loop->busy = false;
}

// Input that came before the deadline must be in first. After SIGSTOP libevent runs timers without
// having looked for any, so a timer takes one more turn of the loop before it acts.
static void on_timer(evutil_socket_t none, short what, void *context)
{
    (void)none, (void)what;
    loop_t *loop = context;
    if (follows_wall(loop) && loop->overdue != loop->wake &&
        !scheduler_has_followers(loop->scheduler)) {
        loop->overdue = loop->wake;
        evtimer_add(loop->timer, &(struct timeval){0});
        return;
    }
    follow_wall(loop, false);
    loop_settle(loop);
}

loop_t *loop_create(scheduler_t *scheduler, problem_t *problem)
{
    loop_t *loop = allocate(1, sizeof *loop);
    *loop = (loop_t){.scheduler = scheduler, .rig = scheduler->rig, .wake = NEVER};
    scheduler->repace = anchor;
    scheduler->pacer = loop;
    anchor(loop);
    struct event_config *config = event_config_new();
    event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NO_CACHE_TIME |
                                      EVENT_BASE_FLAG_IGNORE_ENV);
    loop->base = event_base_new_with_config(config);
    event_config_free(config);
    if (loop->base) {
        loop->timer = evtimer_new(loop->base, on_timer, loop);
        loop->mailbox = mailbox_create(loop);
    }
    if (loop->mailbox)
        return loop;
    problem_set(problem, "cannot start the event loop: %s", strerror(errno));
    loop_destroy(loop);
    return NULL;
}

void loop_destroy(loop_t *loop)
{
    if (!loop)
        return;
    loop->scheduler->repace = NULL;
    mailbox_destroy(loop->mailbox);
    if (loop->timer)
        event_free(loop->timer);
    if (loop->base)
        event_base_free(loop->base);
    free(loop->hooks);
    free(loop);
}

rig_t *loop_rig(const loop_t *loop)
{
    return loop->rig;
}

scheduler_t *loop_scheduler(const loop_t *loop)
{
    return loop->scheduler;
}

struct event_base *loop_base(const loop_t *loop)
{
    return loop->base;
}

void loop_run(loop_t *loop)
{
    loop->stopping = false;
    anchor(loop);
    loop_settle(loop);
    if (!loop->stopping)
        event_base_loop(loop->base, EVLOOP_NO_EXIT_ON_EMPTY);
}

void loop_stop(loop_t *loop)
{
    loop->stopping = true;
    event_base_loopbreak(loop->base);
}

void loop_add_hook(loop_t *loop, loop_callback_t *hook, void *context)
{
    loop->hooks = grow(loop->hooks, loop->hook_count, sizeof *loop->hooks);
    loop->hooks[loop->hook_count++] = (hook_t){hook, context};
}

void loop_remove_hook(loop_t *loop, loop_callback_t *hook, void *context)
{
    size_t kept = 0;
    for (size_t i = 0; i < loop->hook_count; i++) {
        if (loop->hooks[i].callback != hook || loop->hooks[i].context != context)
            loop->hooks[kept++] = loop->hooks[i];
    }
    loop->hook_count = kept;
}

void loop_deliver(loop_t *loop)
{
    mailbox_deliver(loop->mailbox);
}

void loop_post(loop_t *loop, loop_callback_t *callback, void *context)
{
    mailbox_post(loop->mailbox, callback, context);
}
