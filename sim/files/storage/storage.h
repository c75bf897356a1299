// Opens a device's store: one SQLite file, or memory.
#pragma once

#include "sim/engine/store/store.h"

typedef enum {
    STORE_PERSISTENT, // made if missing, and locked; a write is in the file when it returns
    STORE_SCRATCH,    // starts as the file, which must exist, and never changes it
} store_mode_t;

// `type` is the device type that the file is for. A NULL path gives a blank store that needs no
// SQLite, and that moves what is past 20 MiB from memory to a nameless temporary file.
store_t *store_open(const char *path, const char *type, store_mode_t mode, problem_t *problem);
