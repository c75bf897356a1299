// Reads through stdio, which reach the kernel without going through read. From a descriptor with
// a time-out they go byte by byte, so that each refill of the buffer can be waited for first.
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "sim/system/clock/preload/preload.h"

_Noreturn void __chk_fail(void);

static size_t buffered(const FILE *stream)
{
    return (size_t)(stream->_IO_read_end - stream->_IO_read_ptr);
}

// With a VMIN, the timer runs between bytes and cannot be waited out beforehand.
static nanos_t refill_deadline(const FILE *stream)
{
    if (stream->_fileno < 0 || stream->_flags & _IO_EOF_SEEN)
        return NEVER;
    read_timer_t timer = read_timer(stream->_fileno);
    if (!timer.is_terminal)
        return socket_deadline(stream->_fileno, SO_RCVTIMEO);
    return timer.gap && timer.least == 0 ? deadline_in(timer.gap) : NEVER;
}

static bool may_time_out(const FILE *stream, size_t wanted)
{
    return buffered(stream) < wanted && refill_deadline(stream) != NEVER;
}

// False, with the stream marked as the time-out would have left it, if nothing came.
static bool await_refill(FILE *stream)
{
    nanos_t deadline = buffered(stream) > 0 ? NEVER : refill_deadline(stream);
    if (deadline == NEVER)
        return true;
    if (stream->_IO_write_ptr > stream->_IO_write_base)
        fflush(stream);
    int ready = await_input(stream->_fileno, deadline);
    if (ready == 0 && read_timer(stream->_fileno).is_terminal) {
        stream->_flags |= _IO_EOF_SEEN;
    } else if (ready <= 0) {
        stream->_flags |= _IO_ERR_SEEN;
        errno = ready == 0 ? EAGAIN : errno;
    }
    return ready > 0;
}

static void count_if(bool fell_short)
{
    if (fell_short)
        spin(COST_GLANCE);
}

#define WRAP_GETC(name)                                                                            \
    WRAP(int, name, FILE *stream)                                                                  \
    {                                                                                              \
        int byte = await_refill(stream) ? NEXT(name)(stream) : EOF;                                \
        count_if(byte == EOF);                                                                     \
        return byte;                                                                               \
    }

WRAP_GETC(fgetc)
WRAP_GETC(getc)
WRAP_GETC(fgetc_unlocked)
WRAP_GETC(getc_unlocked)
WRAP_GETC(__uflow) // what the inline ones call

REPLACE(int, getchar, void)
{
    return wrapped_getc(stdin);
}

// Stops after `last`, unless that is EOF.
static size_t read_bytes(FILE *stream, char *bytes, size_t most, int last)
{
    size_t got = 0;
    for (int byte = 0; got < most && (byte = wrapped_getc(stream)) != EOF;) {
        bytes[got++] = (char)byte;
        if (byte == last)
            break;
    }
    return got;
}

#define WRAP_READS(fread, fgets)                                                                   \
    WRAP(size_t, fread, void *items, size_t size, size_t count, FILE *stream)                      \
    {                                                                                              \
        if (may_time_out(stream, size * count))                                                    \
            return read_bytes(stream, items, size * count, EOF) / size;                            \
        size_t got = NEXT(fread)(items, size, count, stream);                                      \
        count_if(got == 0);                                                                        \
        return got;                                                                                \
    }                                                                                              \
    WRAP(char *, fgets, char *line, int size, FILE *stream)                                        \
    {                                                                                              \
        if (size < 2 || !may_time_out(stream, (size_t)size)) {                                     \
            char *result = NEXT(fgets)(line, size, stream);                                        \
            count_if(!result);                                                                     \
            return result;                                                                         \
        }                                                                                          \
        size_t got = read_bytes(stream, line, (size_t)size - 1, '\n');                             \
        if (got > 0)                                                                               \
            line[got] = 0;                                                                         \
        return got > 0 ? line : NULL;                                                              \
    }                                                                                              \
    REPLACE(size_t, __##fread##_chk, void *items, size_t room, size_t size, size_t count,          \
            FILE *stream)                                                                          \
    {                                                                                              \
        if (size > 0 && count > room / size)                                                       \
            __chk_fail();                                                                          \
        return wrapped_##fread(items, size, count, stream);                                        \
    }                                                                                              \
    REPLACE(char *, __##fgets##_chk, char *line, size_t room, int size, FILE *stream)              \
    {                                                                                              \
        if (size > 0 && (size_t)size > room)                                                       \
            __chk_fail();                                                                          \
        return wrapped_##fgets(line, size, stream);                                                \
    }

#undef fread_unlocked
WRAP_READS(fread, fgets)
WRAP_READS(fread_unlocked, fgets_unlocked)

WRAP(ssize_t, getdelim, char **line, size_t *room, int last, FILE *stream)
{
    if (!line || !room || !may_time_out(stream, SIZE_MAX))
        return NEXT(getdelim)(line, room, last, stream);
    size_t got = 0;
    do {
        if (!*line || got + 2 > *room) {
            char *larger = realloc(*line, 2 * got + BUFSIZ);
            if (!larger)
                return -1;
            *line = larger;
            *room = 2 * got + BUFSIZ;
        }
        got += read_bytes(stream, *line + got, *room - 1 - got, (unsigned char)last);
    } while (got == *room - 1 && (*line)[got - 1] != (char)last);
    (*line)[got] = 0;
    return got > 0 ? (ssize_t)got : -1;
}

REPLACE(ssize_t, __getdelim, char **line, size_t *room, int last, FILE *stream)
{
    return wrapped_getdelim(line, room, last, stream);
}

REPLACE(ssize_t, getline, char **line, size_t *room, FILE *stream)
{
    return wrapped_getdelim(line, room, '\n', stream);
}
