// A process's one real-time alarm. Its slot goes by the process ID, so it outlasts exec alone.
#include <unistd.h>

#include "sim/system/clock/preload/preload.h"

static slot_t *find_alarm(void)
{
    pid_t self = getpid();
    for (slot_t *slot = page()->slots; slot < slots_end(page()); slot++) {
        if (slot->owner == self && slot->kind == SLOT_ALARM)
            return slot;
    }
    return NULL;
}

static struct itimerval read_alarm(const slot_t *slot)
{
    struct itimerspec setting = timer_setting(slot);
    return (struct itimerval){.it_interval = to_timeval(from_timespec(&setting.it_interval)),
                              .it_value = to_timeval(from_timespec(&setting.it_value) + 999)};
}

WRAP(int, getitimer, int which, struct itimerval *setting)
{
    if (which != ITIMER_REAL || !setting)
        return NEXT(getitimer)(which, setting);
    spin(COST_GLANCE);
    *setting = read_alarm(find_alarm());
    return 0;
}

WRAP(int, setitimer, int which, const struct itimerval *given, struct itimerval *old)
{
    if (which != ITIMER_REAL)
        return NEXT(setitimer)(which, given, old);
    struct itimerspec setting = {0};
    if (given) {
        TIMEVAL_TO_TIMESPEC(&given->it_value, &setting.it_value);
        TIMEVAL_TO_TIMESPEC(&given->it_interval, &setting.it_interval);
    }
    if (!setting_is_valid(&setting))
        return fail(EINVAL);
    slot_t *slot = find_alarm();
    if (old)
        *old = read_alarm(slot);
    nanos_t due = timer_deadline(CLOCK_MONOTONIC, false, &setting);
    if (due != NEVER) {
        slot = slot ? slot : slot_take(getpid(), SLOT_ALARM);
        slot->interval = from_timespec(&setting.it_interval);
        slot->due = due;
    } else if (slot) {
        slot_free(slot);
    }
    return 0;
}

// As the kernel does, it rounds to the nearest second, but never down to none.
REPLACE(unsigned, alarm, unsigned seconds)
{
    struct itimerval old = {0};
    wrapped_setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_sec = seconds}, &old);
    struct timeval left = old.it_value;
    return (unsigned)left.tv_sec + (left.tv_usec >= (left.tv_sec > 0 ? 500000 : 1));
}

REPLACE(useconds_t, ualarm, useconds_t first, useconds_t interval)
{
    struct itimerval setting = {.it_value.tv_usec = first, .it_interval.tv_usec = interval}, old;
    if (wrapped_setitimer(ITIMER_REAL, &setting, &old) != 0)
        return (useconds_t)-1;
    return (useconds_t)(old.it_value.tv_sec * 1000000 + old.it_value.tv_usec);
}
