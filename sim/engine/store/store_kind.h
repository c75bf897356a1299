// For those who implement a kind of store.
#pragma once

#include "sim/engine/store/records.h"
#include "sim/engine/store/store.h"

enum { RECORD_SIZE_LIMIT = 1 << 20 };

// As in store.h, which checks sizes and keeps track of batches before it calls these.
typedef struct {
    record_status_t (*read)(store_t *store, int64_t id, const uint8_t **data, size_t *size,
                            problem_t *problem);
    record_status_t (*seek)(store_t *store, int64_t *id, problem_t *problem);
    bool (*write)(store_t *store, int64_t id, const uint8_t *data, size_t size, problem_t *problem);
    bool (*clear)(store_t *store, problem_t *problem);
    bool (*begin)(store_t *store, problem_t *problem);
    bool (*commit)(store_t *store, problem_t *problem);
    void (*rollback)(store_t *store);
    store_t *(*clone)(store_t *store, problem_t *problem);              // gives one in memory
    bool (*assign)(store_t *store, store_t *clone, problem_t *problem); // takes one in memory
    bool (*flush)(store_t *store, problem_t *problem);                  // may be NULL
    void (*destroy)(store_t *store);
} store_kind_t;

// The first member of each kind's own structure.
struct store {
    const store_kind_t *kind;
    size_t other_users; // each of which calls store_close
    enum { BATCH_NONE, BATCH_OPEN, BATCH_FAILED } batch;
};

// Ids sort as their keys do.
static inline int64_t record_id(record_key_t key)
{
    return (int64_t)key.area << 32 | key.index;
}

static inline record_key_t record_key(int64_t id)
{
    return (record_key_t){.area = (uint16_t)(id >> 32), .index = (uint32_t)id};
}

// A store in memory that starts with the records of `base`, which it closes and never changes.
// It becomes one more user of `spill`. Either may be NULL.
store_t *memory_store_create(store_t *base, spill_t *spill);

// True if one is a clone of the other, and neither has changed since.
bool memory_stores_match(const store_t *one, const store_t *other);

// Writes every record of `source` into `store`.
bool store_copy_records(store_t *store, store_t *source, problem_t *problem);
