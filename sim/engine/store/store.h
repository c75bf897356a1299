// A device's flash, card or ID: a set of records. A store and its clones belong to one thread.
#pragma once

#include "devices/io.h"
#include "sim/base/problem.h"

typedef struct store store_t;

// A blank store that keeps everything in memory.
store_t *store_in_memory(void);
void store_close(store_t *store); // takes NULL, and rolls back an open batch

// `*data` is valid until the next call on the store or on one of its clones.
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

// A private store with the same records, for snapshots. Stores in memory share them, so only a
// file's clone takes any time.
store_t *store_clone(store_t *store, problem_t *problem);

// Makes the records of `store` those of `source`, all or nothing.
bool store_assign(store_t *store, store_t *source, problem_t *problem);

// Waits until what was written would survive a power loss. In memory it does nothing.
bool store_flush(store_t *store, problem_t *problem);
