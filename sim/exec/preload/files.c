// The calls that take a path.
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "sim/exec/preload/preload.h"
#include "sim/port/pty_notes.h"

// The simulator lifts a closed host's exclusive lock a moment after the close.
enum { BUSY_TRIES = 100, BUSY_PAUSE_NANOSECONDS = 5000000 };

static bool should_retry(const place_t *place, int *tries)
{
    if (!place->is_port || errno != EBUSY || ++*tries == BUSY_TRIES)
        return false;
    nanosleep(&(struct timespec){0, BUSY_PAUSE_NANOSECONDS}, NULL);
    return true;
}

static void greet(int file, const char *path, const place_t *place)
{
    static const char links[] = "/dev/serial/";
    struct winsize notes;
    int cause = errno;
    if ((place->is_port || strncmp(path, links, sizeof links - 1) == 0) &&
        port_read_notes(file, &notes))
        port_request(file, REQUEST_FRESH);
    errno = cause;
}

static bool takes_mode(int flags)
{
    return (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
}

// The body of an open call. `call` passes on `where` and `flags`.
#define OPEN(call)                                                                                 \
    place_t place;                                                                                 \
    const char *where = redirect(path, &place);                                                    \
    flags &= place.is_port ? ~(O_CREAT | O_NOFOLLOW) : ~0;                                         \
    int file = -1, tries = 0;                                                                      \
    while ((file = (call)) < 0 && should_retry(&place, &tries))                                    \
        continue;                                                                                  \
    if (file >= 0)                                                                                 \
        greet(file, path, &place);                                                                 \
    return file

#define READ_MODE()                                                                                \
    va_list rest;                                                                                  \
    va_start(rest, flags);                                                                         \
    mode_t mode = takes_mode(flags) ? va_arg(rest, mode_t) : 0;                                    \
    va_end(rest)

#define WRAP_OPENS(open, openat, fopen)                                                            \
    WRAP(int, open, const char *path, int flags, ...)                                              \
    {                                                                                              \
        READ_MODE();                                                                               \
        OPEN(NEXT(open)(where, flags, mode));                                                      \
    }                                                                                              \
    WRAP(int, openat, int folder, const char *path, int flags, ...)                                \
    {                                                                                              \
        READ_MODE();                                                                               \
        OPEN(NEXT(openat)(folder, where, flags, mode));                                            \
    }                                                                                              \
    WRAP(int, __##open##_2, const char *path, int flags)                                           \
    {                                                                                              \
        OPEN(NEXT(__##open##_2)(where, flags));                                                    \
    }                                                                                              \
    WRAP(int, __##openat##_2, int folder, const char *path, int flags)                             \
    {                                                                                              \
        OPEN(NEXT(__##openat##_2)(folder, where, flags));                                          \
    }                                                                                              \
    WRAP(FILE *, fopen, const char *path, const char *mode)                                        \
    {                                                                                              \
        place_t place;                                                                             \
        FILE *stream = NEXT(fopen)(redirect(path, &place), mode);                                  \
        if (stream)                                                                                \
            greet(fileno(stream), path, &place);                                                   \
        return stream;                                                                             \
    }

WRAP_OPENS(open, openat, fopen)
WRAP_OPENS(open64, openat64, fopen64)

// A port is reached through links, but must look like a device.
static int following(int flags, const place_t *place)
{
    return place->is_port ? flags & ~AT_SYMLINK_NOFOLLOW : flags;
}

// Programs built before glibc 2.33 call the last two, which dlsym no longer finds.
#define WRAP_STATS(stat, lstat, fstatat)                                                           \
    WRAP(int, stat, const char *path, void *status)                                                \
    {                                                                                              \
        place_t place;                                                                             \
        return NEXT(stat)(redirect(path, &place), status);                                         \
    }                                                                                              \
    WRAP(int, lstat, const char *path, void *status)                                               \
    {                                                                                              \
        place_t place;                                                                             \
        path = redirect(path, &place);                                                             \
        return (place.is_port ? NEXT(stat) : NEXT(lstat))(path, status);                           \
    }                                                                                              \
    WRAP(int, fstatat, int folder, const char *path, void *status, int flags)                      \
    {                                                                                              \
        place_t place;                                                                             \
        path = redirect(path, &place);                                                             \
        return NEXT(fstatat)(folder, path, status, following(flags, &place));                      \
    }                                                                                              \
    WRAP(int, __x##stat, int version, const char *path, void *status)                              \
    {                                                                                              \
        (void)version;                                                                             \
        return wrapped_##stat(path, status);                                                       \
    }                                                                                              \
    WRAP(int, __lx##stat, int version, const char *path, void *status)                             \
    {                                                                                              \
        (void)version;                                                                             \
        return wrapped_##lstat(path, status);                                                      \
    }

WRAP_STATS(stat, lstat, fstatat)
WRAP_STATS(stat64, lstat64, fstatat64)

WRAP(int, statx, int folder, const char *path, int flags, unsigned mask, void *status)
{
    place_t place;
    path = redirect(path, &place);
    return NEXT(statx)(folder, path, following(flags, &place), mask, status);
}

WRAP(int, access, const char *path, int mode)
{
    place_t place;
    return NEXT(access)(redirect(path, &place), mode);
}

WRAP(int, faccessat, int folder, const char *path, int mode, int flags)
{
    place_t place;
    path = redirect(path, &place);
    return NEXT(faccessat)(folder, path, mode, following(flags, &place));
}

WRAP(ssize_t, getxattr, const char *path, const char *name, void *value, size_t size)
{
    place_t place;
    return NEXT(getxattr)(redirect(path, &place), name, value, size);
}

WRAP(ssize_t, lgetxattr, const char *path, const char *name, void *value, size_t size)
{
    place_t place;
    return NEXT(lgetxattr)(redirect(path, &place), name, value, size);
}

WRAP(ssize_t, readlink, const char *path, char *target, size_t size)
{
    place_t place;
    path = redirect(path, &place);
    if (!place.is_port || !*path)
        return NEXT(readlink)(path, target, size);
    errno = EINVAL;
    return -1;
}

WRAP(char *, realpath, const char *path, char *resolved)
{
    place_t place;
    const char *where = redirect(path, &place);
    if (place.is_port && *where)
        return resolved ? memcpy(resolved, path, strlen(path) + 1) : strdup(path);
    char *found = NEXT(realpath)(where, resolved);
    if (found && where != path)
        redirect_undo(found);
    return found;
}

WRAP(char *, __realpath_chk, const char *path, char *resolved, size_t size)
{
    place_t place;
    if (redirect(path, &place) == path)
        return NEXT(__realpath_chk)(path, resolved, size);
    return wrapped_realpath(path, resolved);
}
