// The stat calls, for each of the C library's forms of struct stat.
#pragma once

#include <sys/sysmacros.h>

#include "sim/system/exec/preload/preload.h"

#define WRAP_STATS(tag, stat, lstat, fstat, fstatat)                                               \
    WRAP(int, fstatat, int folder, const char *path, struct tag *status, int flags)                \
    {                                                                                              \
        place_t place;                                                                             \
        path = redirect_at(folder, path, &flags, &place);                                          \
        int result = STEADILY(NEXT(fstatat)(folder, path, status, flags));                         \
        if (result == 0)                                                                           \
            PORT_CORRECT_STAT(our_view()->root, status);                                           \
        return result;                                                                             \
    }                                                                                              \
    WRAP(int, stat, const char *path, struct tag *status)                                          \
    {                                                                                              \
        return wrapped_##fstatat(AT_FDCWD, path, status, 0);                                       \
    }                                                                                              \
    WRAP(int, lstat, const char *path, struct tag *status)                                         \
    {                                                                                              \
        return wrapped_##fstatat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);                     \
    }                                                                                              \
    WRAP(int, fstat, int file, struct tag *status)                                                 \
    {                                                                                              \
        int result = STEADILY(NEXT(fstat)(file, status));                                          \
        if (result == 0)                                                                           \
            PORT_CORRECT_STAT(our_view()->root, status);                                           \
        return result;                                                                             \
    }
