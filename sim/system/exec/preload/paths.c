// The calls that look at a path.
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "sim/system/exec/preload/status.h"
#include "sim/system/exec/protocol.h"

const char *redirect_at(int folder, const char *path, int *flags, place_t *place)
{
    path = redirect(folder, path, !(*flags & AT_SYMLINK_NOFOLLOW), place);
    if (place->is_port)
        *flags &= ~AT_SYMLINK_NOFOLLOW;
    return path;
}

// Programs built before glibc 2.33 call these, which dlsym no longer finds.
#define WRAP_OLD_STATS(tag, stat, lstat, fstat)                                                    \
    WRAP(int, __x##stat, int version, const char *path, struct tag *status)                        \
    {                                                                                              \
        return (void)version, wrapped_##stat(path, status);                                        \
    }                                                                                              \
    WRAP(int, __lx##stat, int version, const char *path, struct tag *status)                       \
    {                                                                                              \
        return (void)version, wrapped_##lstat(path, status);                                       \
    }                                                                                              \
    WRAP(int, __fx##stat, int version, int file, struct tag *status)                               \
    {                                                                                              \
        return (void)version, wrapped_##fstat(file, status);                                       \
    }

WRAP_STATS(stat, stat, lstat, fstat, fstatat)
WRAP_STATS(stat64, stat64, lstat64, fstat64, fstatat64)
WRAP_OLD_STATS(stat, stat, lstat, fstat)
WRAP_OLD_STATS(stat64, stat64, lstat64, fstat64)

WRAP(int, statx, int folder, const char *path, int flags, unsigned mask, struct statx *status)
{
    place_t place;
    path = redirect_at(folder, path, &flags, &place);
    int result = STEADILY(NEXT(statx)(folder, path, flags, mask, status));
    if (result == 0)
        port_correct_statx(our_view()->root, status);
    return result;
}

#define UNWRAP(...) __VA_ARGS__

// A call that needs only its path changed. The two lists are in brackets.
#define WRAP_PATH(type, name, follow, parameters, arguments)                                       \
    WRAP(type, name, UNWRAP parameters)                                                            \
    {                                                                                              \
        place_t place;                                                                             \
        path = redirect(AT_FDCWD, path, follow, &place);                                           \
        return STEADILY(NEXT(name)(UNWRAP arguments));                                             \
    }

#define WRAP_PATH_AT(name, parameters, arguments)                                                  \
    WRAP(int, name, int folder, const char *path, UNWRAP parameters, int flags)                    \
    {                                                                                              \
        place_t place;                                                                             \
        path = redirect_at(folder, path, &flags, &place);                                          \
        return STEADILY(NEXT(name)(folder, path, UNWRAP arguments, flags));                        \
    }

WRAP_PATH(int, access, true, (const char *path, int mode), (path, mode))
WRAP_PATH(int, eaccess, true, (const char *path, int mode), (path, mode))
WRAP_PATH(int, euidaccess, true, (const char *path, int mode), (path, mode))
WRAP_PATH(int, chdir, true, (const char *path), (path))
WRAP_PATH(int, chmod, true, (const char *path, mode_t mode), (path, mode))
WRAP_PATH(int, chown, true, (const char *path, uid_t user, gid_t group), (path, user, group))
WRAP_PATH(int, inotify_add_watch, true, (int watcher, const char *path, uint32_t mask),
          (watcher, path, mask))
WRAP_PATH(ssize_t, getxattr, true, (const char *path, const char *name, void *value, size_t size),
          (path, name, value, size))
WRAP_PATH(ssize_t, lgetxattr, false, (const char *path, const char *name, void *value, size_t size),
          (path, name, value, size))
WRAP_PATH(ssize_t, listxattr, true, (const char *path, char *list, size_t size), (path, list, size))
WRAP_PATH(ssize_t, llistxattr, false, (const char *path, char *list, size_t size),
          (path, list, size))
WRAP_PATH_AT(faccessat, (int mode), (mode))
WRAP_PATH_AT(fchmodat, (mode_t mode), (mode))
WRAP_PATH_AT(fchownat, (uid_t user, gid_t group), (user, group))
FIND_EARLY(chdir)

static char *as_host_knows(char *path)
{
    const char *name = path && our_view()->whole ? view_name(our_view(), path) : path;
    return name == path ? path : memmove(path, name, strlen(name) + 1);
}

// Where a link in /proc to an open file leads.
static bool find_open_file(const char *path, char target[PLACE_SIZE])
{
    port_name_t port;
    if (!our_view()->whole || !(text_begins(path, "/proc/") || text_begins(path, "/dev/fd/")) ||
        !strstr(path, "/fd/"))
        return false;
    if (port_at(our_view()->root, AT_FDCWD, path, &port))
        return text_fit(target, PLACE_SIZE, "/dev/" ADAPTER_PREFIX "%u", port.minor);
    return kernel_read_link(path, target, PLACE_SIZE) && as_host_knows(target);
}

WRAP(ssize_t, readlinkat, int folder, const char *path, char *target, size_t size)
{
    place_t place;
    if (path && size > 0 && find_open_file(path, place.text)) {
        size_t length = strnlen(place.text, size);
        memcpy(target, place.text, length);
        return (ssize_t)length;
    }
    path = redirect(folder, path, false, &place);
    return place.is_port ? with_errno(-EINVAL)
                         : STEADILY(NEXT(readlinkat)(folder, path, target, size));
}

WRAP(ssize_t, readlink, const char *path, char *target, size_t size)
{
    return wrapped_readlinkat(AT_FDCWD, path, target, size);
}

WRAP(ssize_t, __readlink_chk, const char *path, char *target, size_t size, size_t room)
{
    return size > room ? NEXT(__readlink_chk)(path, target, size, room)
                       : wrapped_readlinkat(AT_FDCWD, path, target, size);
}

WRAP(ssize_t, __readlinkat_chk, int folder, const char *path, char *target, size_t size,
     size_t room)
{
    return size > room ? NEXT(__readlinkat_chk)(folder, path, target, size, room)
                       : wrapped_readlinkat(folder, path, target, size);
}

WRAP(char *, getcwd, char *path, size_t size)
{
    return as_host_knows(NEXT(getcwd)(path, size));
}

// Before glibc 2.36, dlsym finds the old realpath, which allocates nothing.
WRAP(char *, realpath, const char *path, char *resolved)
{
    place_t place;
    path = redirect(AT_FDCWD, path, true, &place);
    char *room = resolved ? resolved : malloc(PATH_MAX), *found = NULL;
    if (room && place.is_port)
        found = memcpy(room, path, strlen(path) + 1);
    else if (room)
        found = NEXT(realpath)(path, room);
    as_host_knows(found);
    if (resolved)
        return found;
    found = found ? strdup(found) : NULL;
    free(room);
    return found;
}

WRAP(char *, __realpath_chk, const char *path, char *resolved, size_t size)
{
    return size < PATH_MAX ? NEXT(__realpath_chk)(path, resolved, size)
                           : wrapped_realpath(path, resolved);
}

WRAP(char *, canonicalize_file_name, const char *path)
{
    return wrapped_realpath(path, NULL);
}
