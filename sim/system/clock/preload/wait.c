// A thread's timed wait.
#include <sys/syscall.h>
#include <unistd.h>

#include "sim/system/clock/preload/preload.h"

// In the year 2242, which the kernel can still count to.
static const struct timespec far_off = {.tv_sec = 1L << 33}, at_once;

// These are not on the stack, because a signal handler may jump out of a wait and never end it.
static PER_THREAD slot_t *current;
static PER_THREAD struct timespec limit;

void wait_notice_kick(void)
{
    if (current && current->due == NEVER)
        limit = at_once;
}

// Returns whether it was blocked before.
static bool mask_kicks(int how)
{
    uint64_t kick = 1ULL << (KICK_SIGNAL - 1), old = 0;
    KERNEL(rt_sigprocmask, how, &kick, &old, sizeof kick);
    return old & kick;
}

wait_t wait_begin_in_turn(nanos_t deadline, slot_kind_t kind)
{
    wait_t wait = {.limit = &limit, .first_kicks = kicks_taken(), .kicks = kicks_taken()};
    if (deadline == NEVER) {
        wait.limit = &far_off;
        return wait;
    }
    kicks_listen();
    wait.was_blocked = mask_kicks(SIG_UNBLOCK);
    pid_t self = gettid();
    wait.nested = current && current->owner == self; // in a signal handler
    wait.slot = wait.nested ? current : slot_take(self, kind);
    wait.outer_due = wait.slot->due;
    wait.outer_kind = wait.slot->kind;
    wait.slot->kind = kind;
    wait.slot->wait.began = page()->now;
    wait.slot->wait.real_due = 0;
    wait.slot->due = deadline;
    limit = far_off;
    current = wait.slot;
    wait_notice_kick();
    return wait;
}

wait_t wait_begin(nanos_t deadline)
{
    if (deadline > page()->now)
        return wait_begin_in_turn(deadline, SLOT_WAIT);
    spin(COST_SYSTEM_CALL);
    return (wait_t){.limit = &at_once, .kicks = kicks_taken()};
}

bool wait_was_kicked(wait_t *wait, bool failed)
{
    unsigned before = wait->kicks;
    wait->kicks = kicks_taken();
    return failed && errno == EINTR && wait->kicks != before;
}

bool wait_has_expired(const wait_t *wait)
{
    return wait->limit->tv_sec == 0;
}

void wait_end(const wait_t *wait)
{
    if (!wait->slot)
        return;
    if (wait->was_blocked)
        mask_kicks(SIG_BLOCK);
    kicks_forget_since(wait->first_kicks); // a call that a handler broke into must still fail
    if (wait->slot->owner != gettid())     // a handler has forked
        return;
    if (wait->nested) {
        wait->slot->kind = wait->outer_kind;
        wait->slot->due = wait->outer_due > page()->now ? wait->outer_due : NEVER;
        limit = far_off;
        wait_notice_kick();
    } else {
        current = NULL;
        slot_free(wait->slot);
    }
}
