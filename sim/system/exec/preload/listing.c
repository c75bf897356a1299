// Without a namespace, the adapters' entries follow the machine's own in each folder.
#include <dirent.h>
#include <glob.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "sim/system/exec/preload/preload.h"

enum { MOST_OPEN_LISTINGS = 64 };

// A listing that has passed its real entries.
typedef struct {
    DIR *_Atomic real; // NULL while the slot is free
    DIR *added;
    place_t twin;
} listing_t;

static listing_t listings[MOST_OPEN_LISTINGS];

static listing_t *find_listing(const DIR *real)
{
    for (size_t i = 0; real && our_view()->whole && i < MOST_OPEN_LISTINGS; i++) {
        if (listings[i].real == real)
            return &listings[i];
    }
    return NULL;
}

WRAP(DIR *, opendir, const char *path)
{
    place_t place;
    return NEXT(opendir)(redirect(AT_FDCWD, path, true, &place));
}

static listing_t *begin_additions(DIR *real)
{
    place_t twin;
    if (!view_find_additions(our_view(), 0, dirfd(real), &twin))
        return NULL;
    for (listing_t *listing = listings; listing < listings + MOST_OPEN_LISTINGS; listing++) {
        DIR *none = NULL;
        if (!atomic_compare_exchange_strong(&listing->real, &none, real))
            continue;
        int cause = errno;
        listing->twin = twin;
        listing->added = NEXT(opendir)(twin.text);
        errno = cause;
        return listing;
    }
    return NULL;
}

static void end_additions(const DIR *real);

WRAP(int, closedir, DIR *real)
{
    end_additions(real);
    return NEXT(closedir)(real);
}

WRAP(void, rewinddir, DIR *real)
{
    end_additions(real);
    NEXT(rewinddir)(real);
}

static void end_additions(const DIR *real)
{
    listing_t *listing = find_listing(real);
    if (listing && listing->added)
        NEXT(closedir)(listing->added);
    if (listing)
        listing->real = NULL;
}

#define ENTRY_SIZE(dirent, entry) (offsetof(struct dirent, d_name) + strlen((entry)->d_name) + 1)

// readdir_r is deprecated, and libserialport 0.1.1 uses it. scandir reads inside the C library.
#define WRAP_READDIR(dirent, readdir, scandir)                                                     \
    WRAP(struct dirent *, readdir, DIR *real)                                                      \
    {                                                                                              \
        struct dirent *entry = NEXT(readdir)(real);                                                \
        const listing_t *listing = entry ? NULL : find_listing(real);                              \
        if (!entry && !listing)                                                                    \
            listing = begin_additions(real);                                                       \
        while (listing && listing->added && (entry = NEXT(readdir)(listing->added)) &&             \
               !view_adds(our_view(), &listing->twin, entry->d_name, &entry->d_type))              \
            continue;                                                                              \
        return entry;                                                                              \
    }                                                                                              \
    WRAP(int, readdir##_r, DIR *real, struct dirent *room, struct dirent **result)                 \
    {                                                                                              \
        int error = NEXT(readdir##_r)(real, room, result);                                         \
        const struct dirent *entry = error || *result ? NULL : wrapped_##readdir(real);            \
        if (entry)                                                                                 \
            *result = memcpy(room, entry, ENTRY_SIZE(dirent, entry));                              \
        return error;                                                                              \
    }                                                                                              \
    WRAP(int, scandir, const char *path, struct dirent ***list,                                    \
         int (*wanted)(const struct dirent *), comparison_fn_t order)                              \
    {                                                                                              \
        place_t place;                                                                             \
        path = redirect(AT_FDCWD, path, true, &place);                                             \
        int count = NEXT(scandir)(path, list, wanted, order), known = count;                       \
        DIR *real = count >= 0 && our_view()->whole ? NEXT(opendir)(path) : NULL;                  \
        const listing_t *listing = real ? begin_additions(real) : NULL;                            \
        struct dirent *entry = NULL;                                                               \
        while (listing && listing->added && (entry = NEXT(readdir)(listing->added))) {             \
            if (view_adds(our_view(), &listing->twin, entry->d_name, &entry->d_type) &&            \
                (!wanted || wanted(entry)))                                                        \
                count = append_copy((void ***)list, count, entry, ENTRY_SIZE(dirent, entry));      \
        }                                                                                          \
        if (real)                                                                                  \
            wrapped_closedir(real);                                                                \
        if (order && count > known)                                                                \
            qsort(*list, (size_t)count, sizeof(void *), order);                                    \
        return count;                                                                              \
    }

// Returns the new count.
static int append_copy(void ***list, int count, const void *entry, size_t size)
{
    void **longer = realloc(*list, ((size_t)count + 1) * sizeof(void *));
    if (!longer)
        return count;
    *list = longer;
    longer[count] = malloc(size);
    if (longer[count])
        memcpy(longer[count], entry, size);
    return count + (longer[count] != NULL);
}

WRAP_READDIR(dirent, readdir, scandir)
WRAP_READDIR(dirent64, readdir64, scandir64)

// glob takes the functions that it should read folders with. All its forms have one layout.
#define WRAP_GLOB(glob, readdir, stat, lstat)                                                      \
    DECLARE(int, stat, const char *path, void *status);                                            \
    DECLARE(int, lstat, const char *path, void *status);                                           \
    WRAP(int, glob, const char *pattern, int flags, void *on_error, glob_t *found)                 \
    {                                                                                              \
        if (!our_view()->whole || (flags & GLOB_ALTDIRFUNC) || !found)                             \
            return NEXT(glob)(pattern, flags, on_error, found);                                    \
        found->gl_opendir = (void *)wrapped_opendir;                                               \
        found->gl_closedir = (void *)wrapped_closedir;                                             \
        found->gl_readdir = (void *)wrapped_##readdir;                                             \
        found->gl_stat = (void *)wrapped_##stat;                                                   \
        found->gl_lstat = (void *)wrapped_##lstat;                                                 \
        int result = NEXT(glob)(pattern, flags | GLOB_ALTDIRFUNC, on_error, found);                \
        found->gl_flags &= ~GLOB_ALTDIRFUNC;                                                       \
        return result;                                                                             \
    }

WRAP_GLOB(glob, readdir, stat, lstat)
WRAP_GLOB(glob64, readdir64, stat64, lstat64)
#if __TIMESIZE == 32
WRAP_GLOB(__glob64_time64, readdir64, __stat64_time64, __lstat64_time64)
#endif
