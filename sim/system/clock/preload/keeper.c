// A thread of ours in each process that has POSIX timers or timerfds. It rings them one at a time.
#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sim/system/clock/preload/preload.h"

bool setting_is_valid(const struct itimerspec *setting)
{
    return setting && time_is_valid(&setting->it_value) && time_is_valid(&setting->it_interval);
}

nanos_t timer_deadline(clockid_t clock, bool absolute, const struct itimerspec *setting)
{
    if (from_timespec(&setting->it_value) == 0)
        return NEVER;
    return absolute ? deadline_at(clock, &setting->it_value) : deadline_after(&setting->it_value);
}

struct itimerspec timer_setting(const slot_t *slot)
{
    nanos_t due = slot ? slot->due : NEVER;
    if (due == NEVER)
        return (struct itimerspec){0};
    return (struct itimerspec){.it_interval = to_timespec(slot->interval),
                               .it_value = to_timespec(later(time_until(due), 1))};
}

static slot_t *first_due(pid_t process)
{
    slot_t *first = NULL;
    for (slot_t *slot = page()->slots; slot < slots_end(page()); slot++) {
        if (slot->owner == process && (slot->kind == SLOT_TIMER || slot->kind == SLOT_TIMERFD) &&
            (!first || slot->due < first->due))
            first = slot;
    }
    return first;
}

static void *keep(void *unused)
{
    pthread_setname_np(pthread_self(), "oledsim timers");
    for (pid_t process = getpid();;) {
        uint32_t seen = page()->timers_changed;
        slot_t *slot = first_due(process);
        wait_t wait = wait_begin_in_turn(slot ? slot->due : NEVER, SLOT_WAIT);
        KERNEL(futex, &page()->timers_changed, FUTEX_WAIT, seen, wait.slot ? wait.limit : NULL);
        bool expired = wait_has_expired(&wait);
        wait_end(&wait);
        if (!slot || !expired || slot->owner != process)
            continue;
        if (slot->kind == SLOT_TIMER)
            timer_ring(slot);
        else if (slot->kind == SLOT_TIMERFD)
            timerfd_ring(slot);
    }
    return unused;
}

void keeper_start(void)
{
    static _Atomic pid_t kept;
    pid_t self = getpid();
    if (atomic_exchange(&kept, self) == self)
        return;
    sigset_t all, old;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &old);
    pthread_t thread;
    if (pthread_create(&thread, NULL, keep, NULL) == 0)
        pthread_detach(thread);
    else
        page()->overflowed = true;
    pthread_sigmask(SIG_SETMASK, &old, NULL);
}

void keeper_notify(void)
{
    page()->timers_changed++;
    KERNEL(futex, &page()->timers_changed, FUTEX_WAKE, INT_MAX);
}
