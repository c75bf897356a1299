// What holds for every kind of store.
#include "sim/engine/store/store_kind.h"

void store_close(store_t *store)
{
    if (!store)
        return;
    if (store->other_users > 0) {
        store->other_users--;
        return;
    }
    store_rollback(store);
    store->kind->destroy(store);
}

record_status_t store_read(store_t *store, record_key_t key, const uint8_t **data, size_t *size,
                           problem_t *problem)
{
    return store->kind->read(store, record_id(key), data, size, problem);
}

record_status_t store_seek(store_t *store, record_key_t *key, problem_t *problem)
{
    int64_t id = record_id(*key);
    record_status_t status = store->kind->seek(store, &id, problem);
    if (status == RECORD_FOUND)
        *key = record_key(id);
    return status;
}

// After an error a database may roll a batch back by itself, and would commit each later write.
static bool may_change(const store_t *store, problem_t *problem)
{
    return store->batch != BATCH_FAILED ||
           problem_set(problem, "nothing was stored, since an earlier write failed");
}

static bool end_change(store_t *store, bool good)
{
    if (!good && store->batch == BATCH_OPEN)
        store->batch = BATCH_FAILED;
    return good;
}

static bool fits(size_t size, problem_t *problem)
{
    return size <= RECORD_SIZE_LIMIT ||
           problem_set(problem, "a record of %zu bytes is past the limit of 1 MiB", size);
}

bool store_write(store_t *store, record_key_t key, const uint8_t *data, size_t size,
                 problem_t *problem)
{
    return end_change(store, may_change(store, problem) && fits(size, problem) &&
                                 store->kind->write(store, record_id(key), data, size, problem));
}

bool store_clear(store_t *store, problem_t *problem)
{
    return end_change(store, may_change(store, problem) && store->kind->clear(store, problem));
}

static bool is_outside_batch(const store_t *store, problem_t *problem)
{
    return store->batch == BATCH_NONE ||
           problem_set(problem, "the storage is busy with another change; try again");
}

bool store_begin(store_t *store, problem_t *problem)
{
    if (!is_outside_batch(store, problem) || !store->kind->begin(store, problem))
        return false;
    store->batch = BATCH_OPEN;
    return true;
}

bool store_commit(store_t *store, problem_t *problem)
{
    if (!may_change(store, problem) || !store->kind->commit(store, problem)) {
        store_rollback(store);
        return false;
    }
    store->batch = BATCH_NONE;
    return true;
}

void store_rollback(store_t *store)
{
    if (store->batch != BATCH_NONE)
        store->kind->rollback(store);
    store->batch = BATCH_NONE;
}

store_t *store_clone(store_t *store, problem_t *problem)
{
    return store->kind->clone(store, problem);
}

bool store_assign(store_t *store, store_t *source, problem_t *problem)
{
    store_t *clone = is_outside_batch(store, problem) ? store_clone(source, problem) : NULL;
    bool good = clone && store->kind->assign(store, clone, problem);
    store_close(clone);
    return good;
}

bool store_flush(store_t *store, problem_t *problem)
{
    return !store->kind->flush || store->kind->flush(store, problem);
}

bool store_copy_records(store_t *store, store_t *source, problem_t *problem)
{
    record_status_t status;
    for (int64_t id = 0; (status = source->kind->seek(source, &id, problem)) == RECORD_FOUND;
         id++) {
        const uint8_t *data = NULL;
        size_t size = 0;
        status = source->kind->read(source, id, &data, &size, problem);
        if (status == RECORD_FAILED ||
            (status == RECORD_FOUND && !store_write(store, record_key(id), data, size, problem)))
            return false;
    }
    return status == RECORD_ABSENT;
}
