// A device's flash, card or ID: records in one SQLite file, or in memory.
#pragma once

#include "devices/io.h"
#include "sim/base/problem.h"

typedef struct store store_t;

typedef enum {
    STORE_PERSISTENT, // made if missing, and locked; a write is in the file when it returns
    STORE_SCRATCH,    // starts as the file, which must exist, and never changes it
} store_mode_t;

// A NULL path gives a blank store in memory. `type` is the device type that the file is for.
store_t *store_open(const char *path, const char *type, store_mode_t mode, problem_t *problem);
void store_close(store_t *store); // takes NULL

// Cached, so a repeated read costs no query. `*data` is valid until the next call on the store.
record_status_t store_read(store_t *store, record_key_t key, const uint8_t **data, size_t *size,
                           problem_t *problem);
bool store_write(store_t *store, record_key_t key, const uint8_t *data, size_t size,
                 problem_t *problem);
bool store_clear(store_t *store, problem_t *problem);

// Finds the first record at or after `*key`, in order of area and then index.
record_status_t store_seek(store_t *store, record_key_t *key, problem_t *problem);

// Writes and clears between begin and commit are kept together or not at all.
// Once one of them has failed, so do the rest and the commit. A failed commit has rolled back.
bool store_begin(store_t *store, problem_t *problem);
bool store_commit(store_t *store, problem_t *problem);
void store_rollback(store_t *store);

// A private store with the same records, for snapshots.
store_t *store_clone(store_t *store, problem_t *problem);

// Makes the records of `store` those of `source`, all or nothing.
bool store_assign(store_t *store, store_t *source, problem_t *problem);
