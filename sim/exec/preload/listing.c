// Without a namespace, the adapters' entries follow the real ones of /dev and /sys/class/tty.
#include <dirent.h>
#include <errno.h>
#include <stdatomic.h>
#include <string.h>

#include "sim/exec/preload/preload.h"
#include "sim/exec/protocol.h"

enum { MOST_OPEN_LISTINGS = 32 };

typedef struct {
    DIR *_Atomic real; // NULL while the slot is free
    DIR *added;
    bool of_devices;
} listing_t;

static listing_t listings[MOST_OPEN_LISTINGS];

static listing_t *find_listing(const DIR *real)
{
    for (size_t i = 0; real && i < MOST_OPEN_LISTINGS; i++) {
        if (listings[i].real == real)
            return &listings[i];
    }
    return NULL;
}

static listing_t *claim_listing(DIR *real)
{
    for (size_t i = 0; i < MOST_OPEN_LISTINGS; i++) {
        DIR *none = NULL;
        if (atomic_compare_exchange_strong(&listings[i].real, &none, real))
            return &listings[i];
    }
    return NULL;
}

WRAP(DIR *, opendir, const char *path)
{
    place_t place;
    DIR *real = NEXT(opendir)(redirect(path, &place));
    const char *additions = real ? redirect_additions(path, &place) : NULL;
    listing_t *listing = additions ? claim_listing(real) : NULL;
    if (listing) {
        listing->added = NEXT(opendir)(additions);
        listing->of_devices = strncmp(path, "/dev", strlen("/dev")) == 0;
    }
    return real;
}

WRAP(int, closedir, DIR *real)
{
    listing_t *listing = find_listing(real);
    if (listing && listing->added)
        NEXT(closedir)(listing->added);
    if (listing)
        listing->real = NULL;
    return NEXT(closedir)(real);
}

static bool is_shown(const char *name)
{
    int cause = errno; // by which a caller tells the end from a failure
    bool shown = !strncmp(name, ADAPTER_PREFIX, strlen(ADAPTER_PREFIX)) && adapter_is_plugged(name);
    errno = cause;
    return shown;
}

// readdir_r is deprecated, and libserialport 0.1.1 uses it.
#define WRAP_READDIR(readdir, dirent)                                                              \
    WRAP(struct dirent *, readdir, DIR *real)                                                      \
    {                                                                                              \
        struct dirent *entry = NEXT(readdir)(real);                                                \
        const listing_t *listing = entry ? NULL : find_listing(real);                              \
        if (!listing || !listing->added)                                                           \
            return entry;                                                                          \
        while ((entry = NEXT(readdir)(listing->added)) && !is_shown(entry->d_name))                \
            continue;                                                                              \
        if (entry && listing->of_devices)                                                          \
            entry->d_type = DT_CHR;                                                                \
        return entry;                                                                              \
    }                                                                                              \
    WRAP(int, readdir##_r, DIR *real, struct dirent *room, struct dirent **result)                 \
    {                                                                                              \
        if (!find_listing(real))                                                                   \
            return NEXT(readdir##_r)(real, room, result);                                          \
        const struct dirent *entry = wrapped_##readdir(real);                                      \
        *result = entry ? memcpy(room, entry,                                                      \
                                 offsetof(struct dirent, d_name) + strlen(entry->d_name) + 1)      \
                        : NULL;                                                                    \
        return 0;                                                                                  \
    }

WRAP_READDIR(readdir, dirent)
WRAP_READDIR(readdir64, dirent64)
