// System calls made by number, as Rust and C++ make their futex waits.
#include <gnu/lib-names.h>
#include <linux/futex.h>
#include <poll.h>
#include <sched.h>
#include <stdarg.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "sim/system/clock/preload/preload.h"

enum { LOCK_PI2 = 13 }; // newer than some systems' headers

typedef union {
    long number;
    void *pointer;
} argument_t;

FIND_NEXT(long, syscall, long, ...)

// The next library wraps it too, and would turn some of our own calls into questions for the
// simulator. A sanitizer may call us before dlopen is safe.
static void *_Atomic from_libc;

__attribute__((constructor)) static void find_libc(void)
{
    void *libc = dlopen(LIBC_SO, RTLD_LAZY | RTLD_NOLOAD);
    from_libc = libc ? dlsym(libc, "syscall") : NULL;
}

long (*real_syscall(void))(long number, ...)
{
    return from_libc ? (long (*)(long, ...))from_libc : NEXT(syscall);
}

static long pass_on(long number, const argument_t *a)
{
    return NEXT(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
}

// The time-out is the fourth argument.
static long pass_on_timed(long number, argument_t *a, nanos_t deadline)
{
    if (deadline == NEVER || !time_is_valid(a[3].pointer))
        return pass_on(number, a);
    return TIMED(deadline, (a[3].pointer = (void *)LIMIT, pass_on(number, a)));
}

static nanos_t futex_deadline(int operation, const struct timespec *time)
{
    switch (operation & FUTEX_CMD_MASK) {
    case FUTEX_WAIT:
        return deadline_after(time);
    case FUTEX_LOCK_PI:
        return deadline_at(CLOCK_REALTIME, time);
    case FUTEX_WAIT_BITSET:
    case FUTEX_WAIT_REQUEUE_PI:
    case LOCK_PI2:
        return deadline_at(operation & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC,
                           time);
    default:
        return NEVER;
    }
}

#define INT(index) ((int)a[index].number)
#define POINTER(index) (a[index].pointer)

// The kernel's signal sets are shorter than the C library's.
static const sigset_t *widen(const uint64_t *mask, sigset_t *copy)
{
    *copy = (sigset_t){{mask ? *mask : 0}};
    return mask ? copy : NULL;
}

// The C library's names here are this library's own functions.
static long dispatch(long number, argument_t *a)
{
    sigset_t mask;
    switch (number) {
    case SYS_futex:
        return pass_on_timed(number, a, futex_deadline(INT(1), POINTER(3)));
#ifdef SYS_futex_waitv
    case SYS_futex_waitv:
        return pass_on_timed(number, a, deadline_at(INT(4), POINTER(3)));
#endif
    case SYS_clock_gettime:
        return clock_gettime(INT(0), POINTER(1));
    case SYS_gettimeofday:
        return POINTER(0) ? gettimeofday(POINTER(0), POINTER(1)) : pass_on(number, a);
    case SYS_nanosleep:
        return nanosleep(POINTER(0), POINTER(1));
    case SYS_clock_nanosleep: {
        int error = clock_nanosleep(INT(0), INT(1), POINTER(2), POINTER(3));
        return error ? fail(error) : 0;
    }
    case SYS_sched_yield:
        return sched_yield();
    case SYS_ppoll:
        return ppoll(POINTER(0), (nfds_t)a[1].number, POINTER(2), widen(POINTER(3), &mask));
    case SYS_epoll_pwait:
        return epoll_pwait(INT(0), POINTER(1), INT(2), INT(3), widen(POINTER(4), &mask));
    case SYS_setitimer:
        return setitimer(INT(0), POINTER(1), POINTER(2));
    case SYS_timerfd_create:
        return timerfd_create(INT(0), INT(1));
    case SYS_timerfd_settime:
        return timerfd_settime(INT(0), INT(1), POINTER(2), POINTER(3));
    case SYS_timerfd_gettime:
        return timerfd_gettime(INT(0), POINTER(1));
#ifdef SYS_poll // the older processors have these too
    case SYS_poll:
        return poll(POINTER(0), (nfds_t)a[1].number, INT(2));
    case SYS_select:
        return select(INT(0), POINTER(1), POINTER(2), POINTER(3), POINTER(4));
    case SYS_epoll_wait:
        return epoll_wait(INT(0), POINTER(1), INT(2), INT(3));
    case SYS_time:
        return time(POINTER(0));
    case SYS_alarm:
        return alarm((unsigned)INT(0));
#endif
    case SYS_io_uring_setup: // its work and time-outs cannot be seen, and programs do without it
        return fail(ENOSYS);
    default:
        return pass_on(number, a);
    }
}

REPLACE(long, syscall, long number, ...)
{
    argument_t arguments[6];
    va_list rest;
    va_start(rest, number);
    for (int i = 0; i < 6; i++)
        arguments[i].number = va_arg(rest, long);
    va_end(rest);
    return dispatch(number, arguments);
}
