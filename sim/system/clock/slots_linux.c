// The simulator's side of the page's slots. It signals only threads that are in its census.
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sim/base/process/wall_clock.h"
#include "sim/system/clock/internal.h"

static bool is_wait(const slot_t *slot)
{
    return slot->kind == SLOT_WAIT || slot->kind == SLOT_NAP;
}

static bool process_lives(const census_t *census, pid_t process)
{
    for (size_t i = 0; i < census->count; i++) {
        if (census->threads[i].process == process && census->threads[i].state != THREAD_DEAD)
            return true;
    }
    return false;
}

static bool has_live_owner(const host_clock_t *clock, slot_t *slot)
{
    pid_t owner = slot->owner;
    const thread_t *thread = census_find(&clock->census, owner);
    if (thread &&
        (thread->state != THREAD_DEAD || (!is_wait(slot) && process_lives(&clock->census, owner))))
        return true;
    if (thread || (owner > 0 && kill(owner, 0) != 0 && errno == ESRCH))
        slot_free(slot);
    return false;
}

// Threads that are due together go in the order of their birth, even where the IDs have wrapped.
static bool comes_before(const host_clock_t *clock, const slot_t *one, const slot_t *other)
{
    if (one->due != other->due)
        return one->due < other->due;
    if (one->owner == other->owner)
        return one->kind < other->kind;
    pid_t oldest = clock->census.threads[0].id;
    return (unsigned)(one->owner - oldest) < (unsigned)(other->owner - oldest);
}

slot_t *slots_first_due(host_clock_t *clock)
{
    slot_t *first = NULL;
    for (slot_t *slot = clock->page->slots; slot < slots_end(clock->page); slot++) {
        if (slot->owner && has_live_owner(clock, slot) &&
            (is_wait(slot) || slot->kind == SLOT_ALARM) && slot->due != NEVER &&
            (!first || comes_before(clock, slot, first)))
            first = slot;
    }
    return first;
}

const slot_t *slots_find_wait(const host_clock_t *clock, pid_t thread)
{
    for (const slot_t *slot = clock->page->slots; slot < slots_end(clock->page); slot++) {
        if (slot->owner == thread && is_wait(slot) && slot->due != NEVER)
            return slot;
    }
    return NULL;
}

// Something from outside may have ended the wait just now, and the slot may hold the next.
static void kick(const thread_t *thread, slot_t *slot, nanos_t due)
{
    siginfo_t info = {.si_signo = KICK_SIGNAL, .si_code = SI_QUEUE};
    info.si_value.sival_int = KICK_VALUE;
    if (atomic_compare_exchange_strong(&slot->due, &due, NEVER))
        syscall(SYS_rt_tgsigqueueinfo, thread->process, thread->id, KICK_SIGNAL, &info);
}

void slot_fire(host_clock_t *clock, slot_t *slot)
{
    nanos_t due = slot->due;
    const thread_t *owner = census_find(&clock->census, slot->owner);
    if (!owner || due > clock->now)
        return;
    if (is_wait(slot))
        kick(owner, slot, due);
    else if (slot_expire(slot, clock->now) > 0)
        kill(owner->process, SIGALRM);
}

// Each must take some time, or a host that is answered at once would hold the clock for ever.
void host_clock_end_naps(host_clock_t *clock)
{
    for (slot_t *slot = clock->page->slots; slot < slots_end(clock->page); slot++) {
        nanos_t due = slot->due;
        if (slot->kind == SLOT_NAP && due != NEVER && slot->wait.began < clock->now)
            atomic_compare_exchange_strong(&slot->due, &due, clock->now);
    }
}

static bool works_for(const census_t *census, const thread_t *thread, const thread_t *debugger)
{
    for (size_t depth = 0; thread && depth < census->count && !thread_debugger(thread); depth++) {
        if (thread->process == debugger->process)
            return true;
        thread = census_find(census, thread->parent);
    }
    return false;
}

void slots_serve_debugger(host_clock_t *clock, const thread_t *stopped)
{
    const census_t *census = &clock->census;
    const thread_t *debugger = census_find(census, thread_debugger(stopped));
    for (slot_t *slot = clock->page->slots; debugger && slot < slots_end(clock->page); slot++) {
        nanos_t due = slot->due;
        const thread_t *thread = census_find(census, slot->owner);
        if (!is_wait(slot) || due == NEVER || !works_for(census, thread, debugger))
            continue;
        if (slot->wait.real_due == 0)
            slot->wait.real_due = wall_now() + (due - earlier(due, clock->now));
        if (slot->kind == SLOT_NAP || wall_now() >= slot->wait.real_due)
            kick(thread, slot, due);
    }
}
