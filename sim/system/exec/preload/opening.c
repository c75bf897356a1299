// The calls that open and close.
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>

#include "sim/system/exec/preload/preload.h"

void opening_begin(opening_t *opening, int folder, const char *path, int flags)
{
    opening->path = redirect(folder, path, !(flags & O_NOFOLLOW), &opening->place);
    opening->flags = opening->place.is_port ? flags & ~(O_CREAT | O_NOFOLLOW) : flags;
    opening->is_port = path && *path && !(flags & (O_PATH | O_DIRECTORY)) &&
                       port_at(our_view()->root, folder, opening->path, &opening->port);
    if (!opening->is_port)
        return;
    note_port();
    forget_allowance(&opening->port);
    port_tell(&opening->port, CALL_OPEN, getpid());
}

int opening_end(const opening_t *opening, int file)
{
    if (opening->is_port && file < 0)
        port_tell(&opening->port, CALL_OPEN_FAILED, 0);
    return file;
}

static FILE *stream_opened(const opening_t *opening, FILE *stream)
{
    opening_end(opening, stream ? 0 : -1);
    return stream;
}

static bool takes_mode(int flags)
{
    return (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
}

// The body of an open call. `call` passes on the path and flags of `opening`.
#define OPEN(folder, call)                                                                         \
    opening_t opening;                                                                             \
    opening_begin(&opening, folder, path, flags);                                                  \
    return opening_end(&opening, call)

#define READ_MODE()                                                                                \
    va_list rest;                                                                                  \
    va_start(rest, flags);                                                                         \
    mode_t mode = takes_mode(flags) ? va_arg(rest, mode_t) : 0;                                    \
    va_end(rest)

#define WRAP_OPENS(open, openat, creat, fopen, freopen)                                            \
    WRAP(int, open, const char *path, int flags, ...)                                              \
    {                                                                                              \
        READ_MODE();                                                                               \
        OPEN(AT_FDCWD, NEXT(open)(opening.path, opening.flags, mode));                             \
    }                                                                                              \
    WRAP(int, openat, int folder, const char *path, int flags, ...)                                \
    {                                                                                              \
        READ_MODE();                                                                               \
        OPEN(folder, NEXT(openat)(folder, opening.path, opening.flags, mode));                     \
    }                                                                                              \
    WRAP(int, __##open##_2, const char *path, int flags)                                           \
    {                                                                                              \
        OPEN(AT_FDCWD, NEXT(__##open##_2)(opening.path, opening.flags));                           \
    }                                                                                              \
    WRAP(int, __##openat##_2, int folder, const char *path, int flags)                             \
    {                                                                                              \
        OPEN(folder, NEXT(__##openat##_2)(folder, opening.path, opening.flags));                   \
    }                                                                                              \
    WRAP(int, creat, const char *path, mode_t mode)                                                \
    {                                                                                              \
        return wrapped_##open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);                           \
    }                                                                                              \
    WRAP(FILE *, fopen, const char *path, const char *mode)                                        \
    {                                                                                              \
        opening_t opening;                                                                         \
        opening_begin(&opening, AT_FDCWD, path, 0);                                                \
        return stream_opened(&opening, NEXT(fopen)(opening.path, mode));                           \
    }                                                                                              \
    WRAP(FILE *, freopen, const char *path, const char *mode, FILE *stream)                        \
    {                                                                                              \
        opening_t opening;                                                                         \
        opening_begin(&opening, AT_FDCWD, path, 0);                                                \
        return stream_opened(&opening, NEXT(freopen)(opening.path, mode, stream));                 \
    }                                                                                              \
    FIND_EARLY(open)

WRAP_OPENS(open, openat, creat, fopen, freopen)
WRAP_OPENS(open64, openat64, creat64, fopen64, freopen64)

WRAP(int, posix_spawn_file_actions_addopen, posix_spawn_file_actions_t *actions, int file,
     const char *path, int flags, mode_t mode)
{
    opening_t opening;
    opening_begin(&opening, AT_FDCWD, *path == '/' ? path : NULL, flags);
    return NEXT(posix_spawn_file_actions_addopen)(actions, file, opening.path ? opening.path : path,
                                                  opening.flags, mode);
}

// The body of a call that closes `file`.
#define CLOSE(file, call)                                                                          \
    port_name_t port;                                                                              \
    bool was_port = is_known_port(file, &port);                                                    \
    int result = call;                                                                             \
    if (was_port)                                                                                  \
        port_tell(&port, CALL_CLOSED, 0);                                                          \
    return result

WRAP(int, close, int file)
{
    CLOSE(file, NEXT(close)(file));
}

WRAP(int, dup2, int source, int file)
{
    CLOSE(file, NEXT(dup2)(source, file));
}

WRAP(int, dup3, int source, int file, int flags)
{
    CLOSE(file, NEXT(dup3)(source, file, flags));
}

WRAP(int, fclose, FILE *stream)
{
    CLOSE(stream->_fileno, NEXT(fclose)(stream));
}

FIND_EARLY(close)
FIND_EARLY(dup2)
