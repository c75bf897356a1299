#include "sim/engine/scheduler.h"

void scheduler_add_waiter(scheduler_t *scheduler, waiter_t *waiter)
{
    waiter_t **end = &scheduler->waiters;
    while (*end)
        end = &(*end)->next;
    waiter->next = NULL;
    *end = waiter;
}

void scheduler_remove_waiter(scheduler_t *scheduler, waiter_t *waiter)
{
    if (scheduler->next_to_poll == waiter)
        scheduler->next_to_poll = waiter->next;
    for (waiter_t **link = &scheduler->waiters; *link; link = &(*link)->next) {
        if (*link == waiter) {
            *link = waiter->next;
            return;
        }
    }
}

void scheduler_set_deadline(scheduler_t *scheduler, waiter_t *waiter, nanos_t deadline)
{
    waiter->deadline = deadline;
    scheduler->stop_at = earlier(scheduler->stop_at, deadline);
}

static void repace(const scheduler_t *scheduler)
{
    if (scheduler->repace)
        scheduler->repace(scheduler->pacer);
}

void scheduler_hold_pace(scheduler_t *scheduler)
{
    if (scheduler->pacing_holds++ == 0)
        repace(scheduler);
}

void scheduler_release_pace(scheduler_t *scheduler)
{
    scheduler->pacing_holds--;
}

void scheduler_set_paused(scheduler_t *scheduler, bool paused)
{
    if (scheduler->paused == paused)
        return;
    scheduler->paused = paused;
    repace(scheduler);
}

void scheduler_set_speed(scheduler_t *scheduler, double speed)
{
    scheduler->speed = speed;
    repace(scheduler);
}

bool scheduler_is_paced(const scheduler_t *scheduler)
{
    return scheduler->pacing_holds > 0 && !scheduler->paused;
}

void scheduler_set_followers(scheduler_t *scheduler, const followers_t *followers)
{
    scheduler->followers = followers ? *followers : (followers_t){0};
    scheduler_stir(scheduler);
    repace(scheduler);
}

bool scheduler_has_followers(const scheduler_t *scheduler)
{
    return scheduler->followers.ask != NULL;
}

void scheduler_stir(scheduler_t *scheduler)
{
    scheduler->asked = false;
}

bool scheduler_settle(scheduler_t *scheduler)
{
    if (scheduler_has_followers(scheduler) && !scheduler->asked) {
        scheduler->consent = scheduler->followers.ask(scheduler->followers.context);
        scheduler->asked = true;
    }
    return !scheduler_has_followers(scheduler) || scheduler->consent.settled;
}

void scheduler_skip_to(scheduler_t *scheduler, nanos_t time)
{
    if (scheduler_has_followers(scheduler))
        return;
    scheduler->skip_to = later(scheduler->skip_to, earlier(time, RIG_END_OF_TIME));
}

demand_t scheduler_demand(const scheduler_t *scheduler)
{
    demand_t all = {.deadline = NEVER};
    for (const waiter_t *waiter = scheduler->waiters; waiter; waiter = waiter->next) {
        all.deadline = earlier(all.deadline, waiter->deadline);
        all.watching |= waiter->watching;
        all.driving |= waiter->drives_clock && waiter->deadline != NEVER;
    }
    all.driving &= !scheduler_is_paced(scheduler);
    all.jumping =
        all.driving && !(scheduler_has_followers(scheduler) && scheduler->consent.await_outside);
    return all;
}

static void poll_waiters(scheduler_t *scheduler)
{
    for (waiter_t *waiter = scheduler->waiters; waiter; waiter = scheduler->next_to_poll) {
        scheduler->next_to_poll = waiter->next;
        waiter->poll(waiter);
    }
}

static void run_to_next_poll(scheduler_t *scheduler, nanos_t limit, size_t most_instants)
{
    rig_t *rig = scheduler->rig;
    demand_t wanted = scheduler_demand(scheduler);
    scheduler->stop_at = earlier(earlier(limit, wanted.deadline), RIG_END_OF_TIME);
    size_t left = wanted.watching ? 1 : most_instants;
    for (; left > 0 && rig_next_due(rig) < scheduler->stop_at; left--) {
        rig_advance(rig, rig_next_due(rig));
        if (scheduler_has_followers(scheduler) && !scheduler->asked)
            return;
    }
    if (left > 0)
        rig_advance(rig, scheduler->stop_at);
}

// If they have had to be asked, the waiters must first see what they did.
static void run_with_followers(scheduler_t *scheduler, nanos_t limit, size_t most_instants)
{
    const consent_t *consent = &scheduler->consent;
    if (scheduler->asked && consent->settled) {
        run_to_next_poll(scheduler, earlier(limit, consent->due), most_instants);
        scheduler->followers.moved(scheduler->followers.context);
        if (rig_now(scheduler->rig) >= consent->due)
            scheduler_stir(scheduler);
    }
    scheduler_settle(scheduler);
}

void scheduler_poll(scheduler_t *scheduler)
{
    poll_waiters(scheduler);
    if (rig_now(scheduler->rig) >= scheduler->skip_to)
        return;
    while (rig_now(scheduler->rig) < scheduler->skip_to) {
        run_to_next_poll(scheduler, scheduler->skip_to, SIZE_MAX);
        poll_waiters(scheduler);
    }
    repace(scheduler);
}

void scheduler_advance(scheduler_t *scheduler, nanos_t limit, size_t most_instants)
{
    if (scheduler_has_followers(scheduler))
        run_with_followers(scheduler, limit, most_instants);
    else
        run_to_next_poll(scheduler, limit, most_instants);
    scheduler_poll(scheduler);
}

void scheduler_run(scheduler_t *scheduler)
{
    scheduler_poll(scheduler);
    while (scheduler_demand(scheduler).jumping)
        scheduler_advance(scheduler, NEVER, SIZE_MAX);
}
