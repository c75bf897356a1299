// POSIX timers. A timer_t of ours is the address of its slot.
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sim/system/clock/preload/preload.h"

static bool is_ours(timer_t timer)
{
    return (uintptr_t)timer - (uintptr_t)page()->slots < sizeof page()->slots;
}

static bool is_live(const slot_t *slot)
{
    return slot->kind == SLOT_TIMER && slot->owner == getpid();
}

__attribute__((constructor)) static void forget_timers_before_exec(void)
{
    for (slot_t *slot = page()->slots; slot < slots_end(page()); slot++) {
        if (is_live(slot))
            slot_free(slot);
    }
}

static void *call_back(void *copy)
{
    struct sigevent event = *(struct sigevent *)copy;
    free(copy);
    event.sigev_notify_function(event.sigev_value);
    return NULL;
}

static void start_thread(const struct sigevent *event)
{
    struct sigevent *copy = malloc(sizeof *copy);
    if (!copy)
        return;
    *copy = *event;
    pthread_t thread;
    if (pthread_create(&thread, NULL, call_back, copy) == 0)
        pthread_detach(thread);
    else
        free(copy);
}

// A timer has one signal pending at most, and counts the rest as overruns.
static void send_signal(slot_t *slot, int expiries)
{
    const struct sigevent *event = &slot->timer.event;
    sigset_t pending;
    sigpending(&pending);
    if (slot->timer.overruns >= 0 && sigismember(&pending, event->sigev_signo)) {
        slot->timer.overruns =
            (int)earlier((nanos_t)slot->timer.overruns + (nanos_t)expiries, INT_MAX);
        return;
    }
    slot->timer.overruns = expiries - 1;
    siginfo_t info = {.si_signo = event->sigev_signo, .si_code = SI_TIMER};
    info.si_overrun = slot->timer.overruns;
    info.si_value = event->sigev_value;
    if (event->sigev_notify == SIGEV_THREAD_ID)
        KERNEL(rt_tgsigqueueinfo, getpid(), event->_sigev_un._tid, info.si_signo, &info);
    else
        KERNEL(rt_sigqueueinfo, getpid(), info.si_signo, &info);
}

void timer_ring(slot_t *slot)
{
    int expiries = (int)earlier(slot_expire(slot, page()->now), INT_MAX);
    if (expiries == 0 || slot->timer.event.sigev_notify == SIGEV_NONE)
        return;
    if (slot->timer.event.sigev_notify == SIGEV_THREAD)
        start_thread(&slot->timer.event);
    else
        send_signal(slot, expiries);
}

static bool event_is_valid(const struct sigevent *event)
{
    if (event->sigev_notify == SIGEV_SIGNAL || event->sigev_notify == SIGEV_THREAD_ID)
        return event->sigev_signo > 0 && event->sigev_signo < NSIG;
    return event->sigev_notify == SIGEV_NONE || event->sigev_notify == SIGEV_THREAD;
}

WRAP(int, timer_create, clockid_t clock, struct sigevent *event, timer_t *timer)
{
    if (!clock_is_virtual(clock))
        return NEXT(timer_create)(clock, event, timer);
    if (event && !event_is_valid(event))
        return fail(EINVAL);
    slot_t *slot = slot_take(getpid(), SLOT_TIMER);
    slot->timer.clock = clock;
    slot->timer.overruns = -1; // it has sent no signal yet
    slot->timer.event = event ? *event
                              : (struct sigevent){.sigev_notify = SIGEV_SIGNAL,
                                                  .sigev_signo = SIGALRM,
                                                  .sigev_value.sival_ptr = slot};
    *timer = slot;
    keeper_start();
    return 0;
}

WRAP(int, timer_settime, timer_t timer, int flags, const struct itimerspec *setting,
     struct itimerspec *old)
{
    if (!is_ours(timer))
        return NEXT(timer_settime)(timer, flags, setting, old);
    slot_t *slot = timer;
    if (!is_live(slot) || !setting_is_valid(setting))
        return fail(EINVAL);
    struct itimerspec previous = timer_setting(slot);
    slot->interval = from_timespec(&setting->it_interval);
    slot->due = timer_deadline(slot->timer.clock, flags & TIMER_ABSTIME, setting);
    if (old)
        *old = previous;
    keeper_notify();
    return 0;
}

WRAP(int, timer_gettime, timer_t timer, struct itimerspec *setting)
{
    if (!is_ours(timer))
        return NEXT(timer_gettime)(timer, setting);
    if (!is_live(timer))
        return fail(EINVAL);
    spin(COST_GLANCE);
    *setting = timer_setting(timer);
    return 0;
}

WRAP(int, timer_getoverrun, timer_t timer)
{
    if (!is_ours(timer))
        return NEXT(timer_getoverrun)(timer);
    const slot_t *slot = timer;
    if (!is_live(slot))
        return fail(EINVAL);
    return slot->timer.overruns > 0 ? slot->timer.overruns : 0;
}

WRAP(int, timer_delete, timer_t timer)
{
    if (!is_ours(timer))
        return NEXT(timer_delete)(timer);
    if (!is_live(timer))
        return fail(EINVAL);
    slot_free(timer);
    keeper_notify();
    return 0;
}
