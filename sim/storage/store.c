// A store is up to two databases. Writes go to the top one, whose records hide those under it.
#include "sim/storage/store.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/storage/cache.h"
#include "sim/storage/file.h"

typedef enum { BATCH_NONE, BATCH_OPEN, BATCH_FAILED } batch_t;

struct store {
    database_t *top;   // the persistent file; else temporary, and NULL until it is needed
    database_t *under; // a scratch store's file, shared with its clones; or NULL
    bool persistent;
    cache_t cache;
    batch_t batch;
    database_t *under_before_batch;
    uint64_t edition; // if not 0, every store with this edition has the same records
};

store_t *store_open(const char *path, const char *type, store_mode_t mode, problem_t *problem)
{
    bool persistent = path && mode == STORE_PERSISTENT;
    database_t *file = path ? file_open(path, type, persistent, problem) : NULL;
    if (path && !file)
        return NULL;
    store_t *store = allocate(1, sizeof *store);
    store->persistent = persistent;
    *(persistent ? &store->top : &store->under) = file;
    return store;
}

void store_close(store_t *store)
{
    if (!store)
        return;
    store_rollback(store);
    database_release(store->top);
    database_release(store->under);
    cache_clear(&store->cache);
    free(store);
}

static bool keep_in_cache(void *cache, int64_t id, const uint8_t *data, size_t size,
                          problem_t *problem)
{
    (void)problem;
    cache_add(cache, id, data, size);
    return true;
}

static const cache_entry_t *fetch(store_t *store, int64_t id, problem_t *problem)
{
    database_t *layers[] = {store->top, store->under};
    record_status_t status = RECORD_ABSENT;
    for (size_t i = 0; i < COUNT_OF(layers) && status == RECORD_ABSENT; i++) {
        if (layers[i])
            status = database_read(layers[i], id, keep_in_cache, &store->cache, problem);
    }
    if (status == RECORD_ABSENT)
        return cache_add(&store->cache, id, NULL, 0);
    return cache_find(&store->cache, id);
}

record_status_t store_read(store_t *store, record_key_t key, const uint8_t **data, size_t *size,
                           problem_t *problem)
{
    if (!store->top && !store->under)
        return RECORD_ABSENT;
    const cache_entry_t *entry = cache_find(&store->cache, record_id(key));
    if (!entry)
        entry = fetch(store, record_id(key), problem);
    if (!entry)
        return RECORD_FAILED;
    if (!entry->present)
        return RECORD_ABSENT;
    *data = entry->data;
    *size = entry->size;
    return RECORD_FOUND;
}

record_status_t store_seek(store_t *store, record_key_t *key, problem_t *problem)
{
    database_t *layers[] = {store->top, store->under};
    int64_t first = INT64_MAX;
    for (size_t i = 0; i < COUNT_OF(layers); i++) {
        int64_t id = record_id(*key);
        record_status_t status = layers[i] ? database_seek(layers[i], &id, problem) : RECORD_ABSENT;
        if (status == RECORD_FAILED)
            return RECORD_FAILED;
        if (status == RECORD_FOUND && id < first)
            first = id;
    }
    if (first == INT64_MAX)
        return RECORD_ABSENT;
    *key = record_key(first);
    return RECORD_FOUND;
}

static bool start_change(store_t *store, problem_t *problem)
{
    if (store->batch == BATCH_FAILED)
        return problem_set(problem, "nothing was stored, since an earlier write failed");
    store->edition = 0;
    if (!store->top)
        store->top = database_open_temporary(problem);
    return store->top != NULL;
}

// After an error SQLite may roll a batch back by itself, and would then commit each later write.
static bool end_change(store_t *store, bool good)
{
    if (!good && store->batch == BATCH_OPEN) {
        store->batch = BATCH_FAILED;
        cache_clear(&store->cache);
    }
    return good;
}

bool store_write(store_t *store, record_key_t key, const uint8_t *data, size_t size,
                 problem_t *problem)
{
    bool good = start_change(store, problem) &&
                database_write(store->top, record_id(key), data, size, problem);
    cache_forget(&store->cache, record_id(key));
    return end_change(store, good);
}

static void set_under(store_t *store, database_t *under)
{
    database_t *old = store->under;
    store->under = database_share(under);
    database_release(old);
    cache_clear(&store->cache);
}

bool store_clear(store_t *store, problem_t *problem)
{
    bool good = start_change(store, problem) &&
                database_execute(store->top, "DELETE FROM records", problem);
    if (good)
        set_under(store, NULL);
    return end_change(store, good);
}

bool store_begin(store_t *store, problem_t *problem)
{
    if (store->batch != BATCH_NONE)
        return problem_set(problem, "the storage is busy with another change; try again");
    if (!start_change(store, problem) || !database_execute(store->top, "BEGIN IMMEDIATE", problem))
        return false;
    store->batch = BATCH_OPEN;
    store->under_before_batch = database_share(store->under);
    return true;
}

static void end_batch(store_t *store)
{
    database_release(store->under_before_batch);
    store->under_before_batch = NULL;
    store->batch = BATCH_NONE;
}

bool store_commit(store_t *store, problem_t *problem)
{
    if (!start_change(store, problem) || !database_execute(store->top, "COMMIT", problem)) {
        store_rollback(store);
        return false;
    }
    end_batch(store);
    return true;
}

void store_rollback(store_t *store)
{
    if (store->batch == BATCH_NONE)
        return;
    problem_t already_rolled_back;
    database_execute(store->top, "ROLLBACK", &already_rolled_back);
    set_under(store, store->under_before_batch);
    store->edition = 0;
    end_batch(store);
}

static bool copy_record(void *store, int64_t id, const uint8_t *data, size_t size,
                        problem_t *problem)
{
    return store_write(store, record_key(id), data, size, problem);
}

static bool copy_records(store_t *store, database_t *source, problem_t *problem)
{
    return !source || database_read_all(source, copy_record, store, problem);
}

// A file that nobody can write is shared instead of copied, unless `store` is itself a file.
static bool replace_records(store_t *store, store_t *source, problem_t *problem)
{
    if (store->top || source->top) {
        if (!store_begin(store, problem))
            return false;
        if (!store_clear(store, problem) ||
            !copy_records(store, store->persistent ? source->under : NULL, problem) ||
            !copy_records(store, source->top, problem) || !store_commit(store, problem)) {
            store_rollback(store);
            return false;
        }
    }
    set_under(store, store->persistent ? NULL : source->under);
    return true;
}

bool store_assign(store_t *store, store_t *source, problem_t *problem)
{
    while (source->edition == 0)
        sqlite3_randomness(sizeof source->edition, &source->edition);
    if (store->edition != source->edition && !replace_records(store, source, problem))
        return false;
    store->edition = source->edition;
    return true;
}

store_t *store_clone(store_t *store, problem_t *problem)
{
    store_t *clone = allocate(1, sizeof *clone);
    if (store_assign(clone, store, problem))
        return clone;
    store_close(clone);
    return NULL;
}
