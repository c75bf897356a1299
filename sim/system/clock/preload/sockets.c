// A socket's own time-outs.
//
// The kernel keeps each one, lengthened by years. So it follows the socket through dup and exec,
// never runs out by itself, and makes a kick end the call.
#include <sys/socket.h>
#include <sys/syscall.h>

#include "sim/system/clock/preload/preload.h"

_Noreturn void __chk_fail(void);

enum { ADDED_SECONDS = 1 << 30 };

static bool is_time_out(int level, int option, socklen_t size)
{
    return level == SOL_SOCKET && (option == SO_RCVTIMEO || option == SO_SNDTIMEO) &&
           size >= sizeof(struct timeval);
}

WRAP(int, setsockopt, int file, int level, int option, const void *value, socklen_t size)
{
    if (!value || !is_time_out(level, option, size))
        return NEXT(setsockopt)(file, level, option, value, size);
    struct timeval length = *(const struct timeval *)value;
    if (timerisset(&length) && length.tv_sec >= 0 && length.tv_sec < ADDED_SECONDS) {
        length.tv_sec += ADDED_SECONDS;
        page()->sockets_timed = true;
    }
    return NEXT(setsockopt)(file, level, option, &length, sizeof length);
}

WRAP(int, getsockopt, int file, int level, int option, void *value, socklen_t *size)
{
    int result = NEXT(getsockopt)(file, level, option, value, size);
    struct timeval *length = value;
    if (result == 0 && is_time_out(level, option, *size) && length->tv_sec >= ADDED_SECONDS)
        length->tv_sec -= ADDED_SECONDS;
    return result;
}

nanos_t socket_deadline(int file, int option)
{
    if (!page()->sockets_timed)
        return NEVER;
    int cause = errno;
    struct timeval length = {0};
    KERNEL(getsockopt, file, SOL_SOCKET, option, &length, &(socklen_t){sizeof length});
    errno = cause;
    if (length.tv_sec < ADDED_SECONDS)
        return NEVER;
    return deadline_after(&(struct timespec){length.tv_sec - ADDED_SECONDS, length.tv_usec * 1000});
}

ssize_t transfer_end(const wait_t *wait, int file, int option, ssize_t result)
{
    bool expired = wait_has_expired(wait);
    wait_end(wait);
    if (result < 0 && errno == EINTR && expired)
        return fail(EAGAIN);
    if (result < 0 && errno == EAGAIN) {
        note_polled(file, option == SO_SNDTIMEO);
        spin(COST_SYSTEM_CALL);
    } else if (result >= 0) {
        note_answered(file, option == SO_SNDTIMEO);
    }
    return result;
}

#define WRAP_TRANSFER(type, name, option, arguments, ...)                                          \
    WRAP(type, name, int file, __VA_ARGS__)                                                        \
    {                                                                                              \
        return (type)TRANSFER(file, option, NEXT(name) arguments);                                 \
    }

WRAP_TRANSFER(ssize_t, recv, SO_RCVTIMEO, (file, bytes, size, flags), void *bytes, size_t size,
              int flags)
WRAP_TRANSFER(ssize_t, recvfrom, SO_RCVTIMEO, (file, bytes, size, flags, from, from_size),
              void *bytes, size_t size, int flags, void *from, socklen_t *from_size)
WRAP_TRANSFER(ssize_t, recvmsg, SO_RCVTIMEO, (file, message, flags), void *message, int flags)
WRAP_TRANSFER(int, recvmmsg, SO_RCVTIMEO, (file, messages, count, flags, length), void *messages,
              unsigned count, int flags, struct timespec *length)
WRAP_TRANSFER(int, accept, SO_RCVTIMEO, (file, from, from_size), void *from, socklen_t *from_size)
WRAP_TRANSFER(int, accept4, SO_RCVTIMEO, (file, from, from_size, flags), void *from,
              socklen_t *from_size, int flags)
WRAP_TRANSFER(ssize_t, send, SO_SNDTIMEO, (file, bytes, size, flags), const void *bytes,
              size_t size, int flags)
WRAP_TRANSFER(ssize_t, sendto, SO_SNDTIMEO, (file, bytes, size, flags, to, to_size),
              const void *bytes, size_t size, int flags, const void *to, socklen_t to_size)
WRAP_TRANSFER(ssize_t, sendmsg, SO_SNDTIMEO, (file, message, flags), const void *message, int flags)
WRAP_TRANSFER(int, sendmmsg, SO_SNDTIMEO, (file, messages, count, flags), void *messages,
              unsigned count, int flags)
WRAP_TRANSFER(ssize_t, sendfile, SO_SNDTIMEO, (file, from, offset, size), int from, off_t *offset,
              size_t size)
WRAP_TRANSFER(ssize_t, sendfile64, SO_SNDTIMEO, (file, from, offset, size), int from, off_t *offset,
              size_t size)

WRAP(int, connect, int file, const struct sockaddr *to, socklen_t size)
{
    int result = (int)TRANSFER(file, SO_SNDTIMEO, NEXT(connect)(file, to, size));
    return result < 0 && errno == EAGAIN && to->sa_family != AF_UNIX ? fail(EINPROGRESS) : result;
}

REPLACE(ssize_t, __recv_chk, int file, void *bytes, size_t size, size_t room, int flags)
{
    if (size > room)
        __chk_fail();
    return wrapped_recv(file, bytes, size, flags);
}

REPLACE(ssize_t, __recvfrom_chk, int file, void *bytes, size_t size, size_t room, int flags,
        void *from, socklen_t *from_size)
{
    if (size > room)
        __chk_fail();
    return wrapped_recvfrom(file, bytes, size, flags, from, from_size);
}
