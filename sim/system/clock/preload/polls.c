// Waits for descriptors.
#include <poll.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>

#include "sim/system/clock/preload/preload.h"

_Noreturn void __chk_fail(void);

static const struct timespec *from_milliseconds(int milliseconds, struct timespec *length)
{
    *length = to_timespec(MILLISECONDS(milliseconds));
    return milliseconds < 0 ? NULL : length;
}

static bool is_zero(const struct timespec *length)
{
    return length && from_timespec(length) == 0;
}

// A loop on a descriptor that is always ready never waits either.
static nanos_t begin_poll(const struct timespec *length)
{
    spin(COST_GLANCE);
    return deadline_after(length);
}

WRAP(int, ppoll, struct pollfd *files, nfds_t count, const struct timespec *length,
     const sigset_t *mask)
{
    if (!time_is_valid(length))
        return fail(EINVAL);
    sigset_t copy;
    mask = kicks_allowed(mask, &copy);
    int ready = TIMED(begin_poll(length), NEXT(ppoll)(files, count, LIMIT_IF(length), mask));
    for (nfds_t i = 0; ready == 0 && is_zero(length) && i < count; i++) {
        if (files[i].events)
            note_polled(files[i].fd, !(files[i].events & POLLIN));
    }
    return ready;
}

REPLACE(int, poll, struct pollfd *files, nfds_t count, int milliseconds)
{
    struct timespec length;
    return wrapped_ppoll(files, count, from_milliseconds(milliseconds, &length), NULL);
}

REPLACE(int, __poll_chk, struct pollfd *files, nfds_t count, int milliseconds, size_t room)
{
    if (room / sizeof *files < count)
        __chk_fail();
    return wrapped_poll(files, count, milliseconds);
}

REPLACE(int, __ppoll_chk, struct pollfd *files, nfds_t count, const struct timespec *length,
        const sigset_t *mask, size_t room)
{
    if (room / sizeof *files < count)
        __chk_fail();
    return wrapped_ppoll(files, count, length, mask);
}

int await_input(int file, nanos_t deadline)
{
    struct pollfd wanted = {.fd = file, .events = POLLIN};
    return TIMED(deadline, NEXT(ppoll)(&wanted, 1, LIMIT_IF(deadline != NEVER), NULL));
}

WRAP(int, pselect, int count, fd_set *reading, fd_set *writing, fd_set *failing,
     const struct timespec *length, const sigset_t *mask)
{
    if (!time_is_valid(length))
        return fail(EINVAL);
    fd_set asked = {0};
    if (reading && is_zero(length) && count > 0)
        memcpy(&asked, reading, min_size(((size_t)count + 7) / 8, sizeof asked));
    sigset_t copy;
    mask = kicks_allowed(mask, &copy);
    int ready = TIMED(begin_poll(length),
                      NEXT(pselect)(count, reading, writing, failing, LIMIT_IF(length), mask));
    for (int i = 0; ready == 0 && i < count && i < FD_SETSIZE; i++) {
        if (FD_ISSET(i, &asked))
            note_polled(i, false);
    }
    return ready;
}

REPLACE(int, select, int count, fd_set *reading, fd_set *writing, fd_set *failing,
        struct timeval *left)
{
    if (!left)
        return wrapped_pselect(count, reading, writing, failing, NULL, NULL);
    if (left->tv_sec < 0 || left->tv_usec < 0)
        return fail(EINVAL);
    struct timespec length = to_timespec(from_timespec(&(struct timespec){.tv_sec = left->tv_sec}) +
                                         MICROSECONDS(left->tv_usec));
    nanos_t deadline = deadline_after(&length);
    int ready = wrapped_pselect(count, reading, writing, failing, &length, NULL);
    *left = to_timeval(time_until(deadline));
    return ready;
}

FIND_NEXT(int, epoll_pwait, int, struct epoll_event *, int, int, const sigset_t *)

REPLACE(int, epoll_pwait2, int set, struct epoll_event *events, int most,
        const struct timespec *length, const sigset_t *mask)
{
    if (!time_is_valid(length))
        return fail(EINVAL);
    sigset_t copy;
    mask = kicks_allowed(mask, &copy);
    int ready = TIMED(begin_poll(length),
                      NEXT(epoll_pwait)(set, events, most, LIMIT->tv_sec ? -1 : 0, mask));
    if (ready == 0 && is_zero(length))
        note_polled(set, false);
    return ready;
}

REPLACE(int, epoll_pwait, int set, struct epoll_event *events, int most, int milliseconds,
        const sigset_t *mask)
{
    struct timespec length;
    return wrapped_epoll_pwait2(set, events, most, from_milliseconds(milliseconds, &length), mask);
}

REPLACE(int, epoll_wait, int set, struct epoll_event *events, int most, int milliseconds)
{
    return wrapped_epoll_pwait(set, events, most, milliseconds, NULL);
}
