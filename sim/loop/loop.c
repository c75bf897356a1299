#include "sim/loop/loop.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/loop/mailbox.h"
#include "sim/loop/pace.h"

// Jumping time stops this often, to let ports and other clients in.
#define SLICE MILLISECONDS(5)
enum { INSTANTS_PER_LOOK = 256 };

typedef struct {
    loop_callback_t *callback;
    void *context;
} hook_t;

struct loop {
    rig_t *rig;
    struct event_base *base;
    struct event *timer;
    mailbox_t *mailbox;
    pace_t pace;
    nanos_t wake;    // the virtual time that the timer is set for
    nanos_t overdue; // the last `wake` that was given that turn: see on_timer
    nanos_t skip_to;
    int wall_holds;
    bool paused, stopping, busy, timer_set;
    waiter_t *waiters;
    waiter_t *next_to_poll;
    hook_t *hooks;
    size_t hook_count;
};

// What the waiters want, taken together.
typedef struct {
    nanos_t deadline;
    bool watching, driving;
} demand_t;

static bool follows_wall(const loop_t *loop)
{
    return loop->wall_holds > 0 && !loop->paused;
}

static demand_t demand(const loop_t *loop)
{
    demand_t all = {.deadline = NEVER};
    for (const waiter_t *waiter = loop->waiters; waiter; waiter = waiter->next) {
        all.deadline = earlier(all.deadline, waiter->deadline);
        all.watching |= waiter->watching;
        all.driving |= waiter->drives_clock && waiter->deadline != NEVER;
    }
    return all;
}

static void poll_waiters(loop_t *loop)
{
    for (waiter_t *waiter = loop->waiters; waiter; waiter = loop->next_to_poll) {
        loop->next_to_poll = waiter->next;
        waiter->poll(waiter);
    }
}

// Runs to `limit`, or to the first instant that a waiter must see.
static void run_to_next_poll(loop_t *loop, nanos_t limit, size_t most_instants)
{
    demand_t wanted = demand(loop);
    limit = earlier(earlier(limit, wanted.deadline), RIG_END_OF_TIME);
    size_t left = wanted.watching ? 1 : most_instants;
    for (; left > 0 && rig_next_due(loop->rig) < limit; left--)
        rig_advance(loop->rig, rig_next_due(loop->rig));
    if (left > 0)
        rig_advance(loop->rig, limit);
    poll_waiters(loop);
}

static void anchor(loop_t *loop)
{
    pace_anchor(&loop->pace, wall_now(), rig_now(loop->rig));
}

static void skip(loop_t *loop)
{
    if (rig_now(loop->rig) >= loop->skip_to)
        return;
    while (rig_now(loop->rig) < loop->skip_to && !loop->stopping)
        run_to_next_poll(loop, loop->skip_to, SIZE_MAX);
    loop->skip_to = 0;
    anchor(loop);
}

static void follow_wall(loop_t *loop, bool for_input)
{
    if (loop->busy || !follows_wall(loop))
        return;
    loop->busy = true;
    nanos_t target =
        pace_target(&loop->pace, wall_now(), rig_now(loop->rig), loop->wake, for_input);
    nanos_t origin = loop->pace.wall_origin;
    // A step may pause or change the speed on the way, which makes the target void.
    while (rig_now(loop->rig) < target && follows_wall(loop) && loop->pace.wall_origin == origin) {
        run_to_next_poll(loop, target, SIZE_MAX);
        skip(loop);
        if (loop->stopping || demand(loop).deadline <= rig_now(loop->rig))
            break; // a waiter with more to do is giving others a turn
    }
    loop->busy = false;
}

static bool jumping(const loop_t *loop)
{
    return !follows_wall(loop) && !loop->stopping && demand(loop).driving;
}

static void jump(loop_t *loop)
{
    nanos_t slice_end = wall_now() + SLICE;
    for (unsigned round = 1; jumping(loop); round++) {
        bool cheap = demand(loop).watching;
        run_to_next_poll(loop, NEVER, INSTANTS_PER_LOOK);
        skip(loop);
        if ((!cheap || round % INSTANTS_PER_LOOK == 0) && wall_now() >= slice_end)
            break;
    }
}

static void set_timer(loop_t *loop)
{
    nanos_t delay = NEVER, deadline = demand(loop).deadline;
    loop->wake = NEVER;
    if (jumping(loop) || deadline <= rig_now(loop->rig)) {
        delay = 0;
    } else if (follows_wall(loop)) {
        loop->wake = earlier(rig_next_wake(loop->rig), deadline);
        if (loop->wake <= RIG_END_OF_TIME) {
            nanos_t due = pace_wall_time(&loop->pace, loop->wake);
            delay = due - earlier(due, wall_now());
        }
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

void loop_skip_to(loop_t *loop, nanos_t time)
{
    loop->skip_to = later(loop->skip_to, time);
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
    poll_waiters(loop);
    skip(loop);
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
    if (follows_wall(loop) && loop->overdue != loop->wake) {
        loop->overdue = loop->wake;
        evtimer_add(loop->timer, &(struct timeval){0});
        return;
    }
    follow_wall(loop, false);
    loop_settle(loop);
}

loop_t *loop_create(rig_t *rig, problem_t *problem)
{
    loop_t *loop = allocate(1, sizeof *loop);
    *loop = (loop_t){.rig = rig, .pace.speed = 1, .wake = NEVER};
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

void loop_hold_wall_clock(loop_t *loop)
{
    if (loop->wall_holds++ == 0)
        anchor(loop);
}

void loop_release_wall_clock(loop_t *loop)
{
    loop->wall_holds--;
}

void loop_set_paused(loop_t *loop, bool paused)
{
    if (loop->paused != paused)
        anchor(loop);
    loop->paused = paused;
}

void loop_set_speed(loop_t *loop, double speed)
{
    loop->pace.speed = speed;
    anchor(loop);
}

bool loop_is_paused(const loop_t *loop)
{
    return loop->paused;
}

double loop_speed(const loop_t *loop)
{
    return loop->pace.speed;
}

void loop_add_waiter(loop_t *loop, waiter_t *waiter)
{
    waiter_t **end = &loop->waiters;
    while (*end)
        end = &(*end)->next;
    waiter->next = NULL;
    *end = waiter;
}

void loop_remove_waiter(loop_t *loop, waiter_t *waiter)
{
    if (loop->next_to_poll == waiter)
        loop->next_to_poll = waiter->next;
    for (waiter_t **link = &loop->waiters; *link; link = &(*link)->next) {
        if (*link == waiter) {
            *link = waiter->next;
            return;
        }
    }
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
