// Every way to read the time.
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/timeb.h>
#include <sys/times.h>
#include <sys/timex.h>
#include <unistd.h>

#include "sim/system/clock/preload/preload.h"

// What the monotonic clocks show at time 0. Programs take 0 for "never", and subtract from them.
#define UPTIME SECONDS(100000)

// Anything longer is as good as for ever, and would overflow.
#define LONGEST_SECONDS 9000000000

static bool is_calendar(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE ||
           clock == CLOCK_REALTIME_ALARM || clock == CLOCK_TAI;
}

bool clock_is_virtual(clockid_t clock)
{
    return is_calendar(clock) || clock == CLOCK_MONOTONIC || clock == CLOCK_MONOTONIC_COARSE ||
           clock == CLOCK_MONOTONIC_RAW || clock == CLOCK_BOOTTIME || clock == CLOCK_BOOTTIME_ALARM;
}

static nanos_t origin(clockid_t clock)
{
    return is_calendar(clock) ? page()->date : UPTIME;
}

bool time_is_valid(const struct timespec *time)
{
    return !time || (time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < (long)SECONDS(1));
}

nanos_t from_timespec(const struct timespec *time)
{
    if (time->tv_sec < 0)
        return 0;
    return SECONDS(earlier((nanos_t)time->tv_sec, LONGEST_SECONDS)) + (nanos_t)time->tv_nsec;
}

struct timespec to_timespec(nanos_t time)
{
    return (struct timespec){(time_t)(time / SECONDS(1)), (long)(time % SECONDS(1))};
}

struct timeval to_timeval(nanos_t time)
{
    return (struct timeval){(time_t)(time / SECONDS(1)), (long)(time % SECONDS(1) / 1000)};
}

nanos_t deadline_in(nanos_t length)
{
    return page()->now + length;
}

nanos_t deadline_after(const struct timespec *length)
{
    return length ? deadline_in(from_timespec(length)) : NEVER;
}

nanos_t deadline_at(clockid_t clock, const struct timespec *time)
{
    return time ? later(from_timespec(time), origin(clock)) - origin(clock) : NEVER;
}

nanos_t time_until(nanos_t deadline)
{
    return deadline - earlier(deadline, page()->now);
}

static nanos_t read_clock(clockid_t clock)
{
    spin(COST_GLANCE);
    if (clock_is_virtual(clock))
        return origin(clock) + page()->now;
    return time_spun(clock == CLOCK_THREAD_CPUTIME_ID); // computing takes no time
}

REPLACE(int, clock_gettime, clockid_t clock, struct timespec *time)
{
    if (!clock_is_virtual(clock) && clock != CLOCK_PROCESS_CPUTIME_ID &&
        clock != CLOCK_THREAD_CPUTIME_ID)
        return (int)KERNEL(clock_gettime, clock, time);
    *time = to_timespec(read_clock(clock));
    return 0;
}

// Programs choose a clock by this, and the coarse ones' depends on the kernel.
REPLACE(int, clock_getres, clockid_t clock, struct timespec *resolution)
{
    if (!clock_is_virtual(clock))
        return (int)KERNEL(clock_getres, clock, resolution);
    if (resolution)
        *resolution = to_timespec(1);
    return 0;
}

REPLACE(int, gettimeofday, struct timeval *time, struct timezone *zone)
{
    if (time)
        *time = to_timeval(read_clock(CLOCK_REALTIME));
    if (zone)
        *zone = (struct timezone){0};
    return 0;
}

REPLACE(time_t, time, time_t *copy)
{
    time_t seconds = to_timespec(read_clock(CLOCK_REALTIME)).tv_sec;
    if (copy)
        *copy = seconds;
    return seconds;
}

REPLACE(int, timespec_get, struct timespec *time, int base)
{
    if (base != TIME_UTC)
        return 0;
    *time = to_timespec(read_clock(CLOCK_REALTIME));
    return base;
}

REPLACE(int, ftime, struct timeb *time)
{
    struct timeval now = to_timeval(read_clock(CLOCK_REALTIME));
    *time = (struct timeb){.time = now.tv_sec, .millitm = (unsigned short)(now.tv_usec / 1000)};
    return 0;
}

REPLACE(clock_t, clock, void)
{
    return (clock_t)(read_clock(CLOCK_PROCESS_CPUTIME_ID) / (SECONDS(1) / CLOCKS_PER_SEC));
}

REPLACE(clock_t, times, struct tms *used)
{
    nanos_t tick = SECONDS(1) / (nanos_t)sysconf(_SC_CLK_TCK);
    if (used)
        *used = (struct tms){.tms_utime = (clock_t)(time_spun(false) / tick)};
    return (clock_t)(read_clock(CLOCK_MONOTONIC) / tick);
}

WRAP(int, sysinfo, struct sysinfo *info)
{
    int result = NEXT(sysinfo)(info);
    if (result == 0)
        info->uptime = to_timespec(read_clock(CLOCK_BOOTTIME)).tv_sec;
    return result;
}

// A host that could set the time would set the machine's, by what it has read from ours.
REPLACE(int, clock_settime, clockid_t clock, const struct timespec *time)
{
    (void)clock, (void)time;
    return fail(EPERM);
}

REPLACE(int, settimeofday, const struct timeval *time, const struct timezone *zone)
{
    (void)time, (void)zone;
    return fail(EPERM);
}

REPLACE(int, adjtimex, struct timex *state)
{
    if (state->modes)
        return fail(EPERM);
    *state = (struct timex){.time = to_timeval(read_clock(CLOCK_REALTIME))};
    return TIME_OK;
}

REPLACE(int, ntp_adjtime, struct timex *state)
{
    return wrapped_adjtimex(state);
}

REPLACE(int, ntp_gettimex, struct ntptimeval *state)
{
    *state = (struct ntptimeval){.time = to_timeval(read_clock(CLOCK_REALTIME))};
    return TIME_OK;
}
