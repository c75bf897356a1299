// What can go wrong with one exchange in a way that its protocol lets the host notice.
#pragma once

#include <stddef.h>

typedef enum {
    MISHAP_LOST_BYTE, // the request's last
    MISHAP_LOST_REPLY,
    MISHAP_LATE_REPLY,
    MISHAP_DAMAGED_REQUEST, // a byte that the checksum covers
    MISHAP_DAMAGED_REPLY,   // the checksum that comes back
    MISHAP_COUNT
} mishap_t;

// Only a request that is answered is ever struck, and never a report.
typedef struct {
    const char *fixes[MISHAP_COUNT]; // what a host should do; NULL where it could not notice

    // The codes that a mishap and a good recovery from it can raise; ends with NULL.
    const char *const *diagnostics;

    size_t request_size;       // if all have the same; else 0
    const char *opening_reply; // the name of one that comes before its command is whole, or NULL
    const char *checked_reply; // the name of the one that ends with a checksum, or NULL
} mishaps_t;
