// Sleeps, and waits for a signal.
#include "sim/system/clock/preload/preload.h"

WRAP(int, clock_nanosleep, clockid_t clock, int flags, const struct timespec *time,
     struct timespec *left)
{
    if (!clock_is_virtual(clock) || !time || !time_is_valid(time))
        return NEXT(clock_nanosleep)(clock, flags, time, left);
    nanos_t deadline = flags & TIMER_ABSTIME ? deadline_at(clock, time) : deadline_after(time);
    int cause = errno;
    errno = EINTR;
    int error = -TIMED(deadline,
                       LIMIT->tv_sec ? -NEXT(clock_nanosleep)(CLOCK_MONOTONIC, 0, LIMIT, NULL) : 0);
    if (error == EINTR && left && !(flags & TIMER_ABSTIME))
        *left = to_timespec(time_until(deadline));
    errno = cause;
    return error;
}

REPLACE(int, nanosleep, const struct timespec *length, struct timespec *left)
{
    int error = wrapped_clock_nanosleep(CLOCK_MONOTONIC, 0, length, left);
    return error ? fail(error) : 0;
}

REPLACE(int, usleep, useconds_t microseconds)
{
    struct timespec length = to_timespec(MICROSECONDS(microseconds));
    return wrapped_nanosleep(&length, NULL);
}

REPLACE(unsigned, sleep, unsigned seconds)
{
    struct timespec left = {.tv_sec = seconds};
    return wrapped_nanosleep(&left, &left) == 0 ? 0 : (unsigned)left.tv_sec;
}

REPLACE(int, thrd_sleep, const struct timespec *length, struct timespec *left)
{
    int error = wrapped_clock_nanosleep(CLOCK_MONOTONIC, 0, length, left);
    return error == 0 ? 0 : error == EINTR ? -1 : -2;
}

WRAP(int, sigtimedwait, const sigset_t *signals, siginfo_t *info, const struct timespec *length)
{
    if (!time_is_valid(length))
        return fail(EINVAL);
    sigset_t copy;
    signals = kicks_allowed(signals, &copy);
    return TIMED(deadline_after(length), NEXT(sigtimedwait)(signals, info, LIMIT_IF(length)));
}

// These have no time-out. But a wait that a handler jumped out of is still kicked, once.
REPLACE(int, sigwaitinfo, const sigset_t *signals, siginfo_t *info)
{
    return wrapped_sigtimedwait(signals, info, NULL);
}

WRAP(int, sigsuspend, const sigset_t *mask)
{
    return TIMED(NEVER, NEXT(sigsuspend)(mask));
}

WRAP(int, pause, void)
{
    return TIMED(NEVER, NEXT(pause)());
}
