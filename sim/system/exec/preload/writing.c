// The calls that write.
#include <stdatomic.h>
#include <stdio.h>
#include <sys/uio.h>

#include "sim/system/exec/preload/preload.h"

enum { ALLOWANCES = 2048, LARGE_ITEMS = 128 };

// By ttyUSB number: what may go straight to the pty, because the queue is sure to have room.
static _Atomic uint32_t allowances[ALLOWANCES];

static _Atomic uint32_t *allowance_of(const port_name_t *port)
{
    return &allowances[port->minor % ALLOWANCES];
}

void forget_allowance(const port_name_t *port)
{
    *allowance_of(port) = 0;
}

static bool spend(const port_name_t *port, size_t size)
{
    uint32_t left = *allowance_of(port);
    return size <= left &&
           atomic_compare_exchange_strong(allowance_of(port), &left, left - (uint32_t)size);
}

static ssize_t write_to_port(int file, const port_name_t *port, const char *bytes, size_t size);

WRAP(ssize_t, write, int file, const void *bytes, size_t size)
{
    port_name_t port;
    if (!is_known_port(file, &port) || spend(&port, size))
        return NEXT(write)(file, bytes, size);
    return write_to_port(file, &port, bytes, size);
}

// `*size` comes back as what was tried.
static ssize_t write_part(int file, const port_name_t *port, int flags, const char *bytes,
                          size_t *size)
{
    exchange_t exchange = {.request = CALL_WRITE,
                           .value = flags & O_NONBLOCK ? WRITE_NONBLOCKING : 0,
                           .input = bytes,
                           .input_size = *size < WRITE_LIMIT ? *size : WRITE_LIMIT};
    int32_t result = port_call(port, &exchange);
    *allowance_of(port) = exchange.allowance;
    if (result != ANSWER_PASS) {
        *size = exchange.input_size;
        return with_errno(result);
    }
    if (exchange.allowance > 0 && exchange.allowance < *size)
        *size = exchange.allowance;
    spend(port, *size);
    return NEXT(write)(file, bytes, *size);
}

static ssize_t write_to_port(int file, const port_name_t *port, const char *bytes, size_t size)
{
    int flags = fcntl(file, F_GETFL);
    if ((flags & O_ACCMODE) == O_RDONLY)
        return NEXT(write)(file, bytes, size);
    size_t done = 0;
    for (bool whole = true; whole && done < size;) {
        size_t tried = size - done;
        ssize_t count = write_part(file, port, flags, bytes + done, &tried);
        if (count < 0 && done == 0)
            return -1;
        done += count > 0 ? (size_t)count : 0;
        whole = count == (ssize_t)tried;
    }
    return (ssize_t)done;
}

WRAP(ssize_t, writev, int file, const struct iovec *parts, int count)
{
    port_name_t port;
    if (count <= 0 || !is_known_port(file, &port))
        return NEXT(writev)(file, parts, count);
    ssize_t done = 0;
    for (const struct iovec *part = parts; part < parts + count; part++) {
        ssize_t size = spend(&port, part->iov_len)
                           ? NEXT(write)(file, part->iov_base, part->iov_len)
                           : write_to_port(file, &port, part->iov_base, part->iov_len);
        if (size < 0)
            return done > 0 ? done : -1;
        done += size;
        if ((size_t)size < part->iov_len)
            break;
    }
    return done;
}

FIND_EARLY(write)

// A stream writes inside the C library, so its wait comes afterwards.
static void await_room(const FILE *stream)
{
    port_name_t port;
    if (stream && is_known_port(stream->_fileno, &port) &&
        !(fcntl(stream->_fileno, F_GETFL) & O_NONBLOCK)) {
        forget_allowance(&port);
        port_tell(&port, CALL_WROTE, 0);
    }
}

#define WRAP_STREAMS(fwrite, fflush)                                                               \
    WRAP(size_t, fwrite, const void *items, size_t size, size_t count, FILE *stream)               \
    {                                                                                              \
        size_t written = NEXT(fwrite)(items, size, count, stream);                                 \
        if (size * count >= LARGE_ITEMS)                                                           \
            await_room(stream);                                                                    \
        return written;                                                                            \
    }                                                                                              \
    WRAP(int, fflush, FILE *stream)                                                                \
    {                                                                                              \
        int result = NEXT(fflush)(stream);                                                         \
        await_room(stream);                                                                        \
        return result;                                                                             \
    }

WRAP_STREAMS(fwrite, fflush)
WRAP_STREAMS(fwrite_unlocked, fflush_unlocked)
