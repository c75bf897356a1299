// The store in a SQLite file, behind a cache.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/files/storage/cache.h"
#include "sim/files/storage/change.h"
#include "sim/files/storage/file.h"
#include "sim/files/storage/flusher.h"
#include "sim/files/storage/spill_file.h"
#include "sim/files/storage/storage.h"

// A store with a file has its cache in memory as well.
enum { ROOM_WITHOUT_FILE = 20 << 20, ROOM_BESIDE_FILE = 2 << 20 };

typedef struct {
    store_t store;
    database_t *database;
    flusher_t *flusher; // NULL for a file that is only read
    cache_t cache;
    spill_t *spill; // for its clones
    store_t *twin;  // a clone that still has the file's records, or NULL
} file_store_t;

static file_store_t *in_file(store_t *store)
{
    return (file_store_t *)store;
}

static void set_twin(file_store_t *file, store_t *twin)
{
    store_close(file->twin);
    file->twin = twin;
}

static bool keep_in_cache(void *cache, int64_t id, const uint8_t *data, size_t size,
                          problem_t *problem)
{
    (void)problem;
    cache_add(cache, id, data, size);
    return true;
}

static const cache_entry_t *fetch(file_store_t *file, int64_t id, problem_t *problem)
{
    if (database_read(file->database, id, keep_in_cache, &file->cache, problem) == RECORD_ABSENT)
        return cache_add(&file->cache, id, NULL, 0);
    return cache_find(&file->cache, id);
}

static record_status_t read_record(store_t *store, int64_t id, const uint8_t **data, size_t *size,
                                   problem_t *problem)
{
    const cache_entry_t *entry = cache_find(&in_file(store)->cache, id);
    if (!entry)
        entry = fetch(in_file(store), id, problem);
    if (!entry)
        return RECORD_FAILED;
    if (!entry->present)
        return RECORD_ABSENT;
    *data = entry->data;
    *size = entry->size;
    return RECORD_FOUND;
}

static record_status_t seek_record(store_t *store, int64_t *id, problem_t *problem)
{
    return database_seek(in_file(store)->database, id, problem);
}

static void forget_records(file_store_t *file)
{
    cache_clear(&file->cache);
    set_twin(file, NULL);
}

static bool begin_batch(store_t *store, problem_t *problem)
{
    file_store_t *file = in_file(store);
    return flusher_check(file->flusher, problem) && change_begin(file->database, problem);
}

static bool commit_batch(store_t *store, problem_t *problem)
{
    file_store_t *file = in_file(store);
    if (!change_commit(file->database, problem))
        return false;
    flusher_note_write(file->flusher);
    return true;
}

static void roll_back_batch(store_t *store)
{
    change_roll_back(in_file(store)->database);
    flusher_note_write(in_file(store)->flusher);
    forget_records(in_file(store));
}

// A change outside a batch is a batch of its own.
static bool end_change(store_t *store, bool is_alone, bool good, problem_t *problem)
{
    if (!good)
        forget_records(in_file(store));
    if (is_alone && !good)
        store_rollback(store);
    return good && (!is_alone || store_commit(store, problem));
}

static bool write_record(store_t *store, int64_t id, const uint8_t *data, size_t size,
                         problem_t *problem)
{
    file_store_t *file = in_file(store);
    bool is_alone = store->batch == BATCH_NONE;
    bool good = (!is_alone || store_begin(store, problem)) &&
                database_write(file->database, id, data, size, problem);
    cache_forget(&file->cache, id);
    set_twin(file, NULL);
    return end_change(store, is_alone, good, problem);
}

static bool clear_records(store_t *store, problem_t *problem)
{
    bool is_alone = store->batch == BATCH_NONE;
    bool good = (!is_alone || store_begin(store, problem)) &&
                database_execute(in_file(store)->database, "DELETE FROM records", problem);
    forget_records(in_file(store));
    return end_change(store, is_alone, good, problem);
}

static bool flush_file(store_t *store, problem_t *problem)
{
    return flusher_flush_now(in_file(store)->flusher, problem);
}

static bool copy_record(void *store, int64_t id, const uint8_t *data, size_t size,
                        problem_t *problem)
{
    return store_write(store, record_key(id), data, size, problem);
}

static store_t *clone_store(store_t *store, problem_t *problem)
{
    file_store_t *file = in_file(store);
    if (!file->twin) {
        file->twin = memory_store_create(NULL, file->spill);
        if (!database_read_all(file->database, copy_record, file->twin, problem))
            set_twin(file, NULL);
    }
    return file->twin ? store_clone(file->twin, problem) : NULL;
}

static bool assign_records(store_t *store, store_t *clone, problem_t *problem)
{
    file_store_t *file = in_file(store);
    if (file->twin && memory_stores_match(file->twin, clone))
        return true;
    if (!store_begin(store, problem) || !store_clear(store, problem) ||
        !store_copy_records(store, clone, problem) || !store_commit(store, problem)) {
        store_rollback(store);
        return false;
    }
    set_twin(file, store_clone(clone, problem));
    return true;
}

static void destroy_store(store_t *store)
{
    file_store_t *file = in_file(store);
    forget_records(file);
    flusher_destroy(file->flusher);
    database_close(file->database);
    spill_release(file->spill);
    free(file);
}

static const store_kind_t file_kind = {
    .read = read_record,
    .seek = seek_record,
    .write = write_record,
    .clear = clear_records,
    .begin = begin_batch,
    .commit = commit_batch,
    .rollback = roll_back_batch,
    .clone = clone_store,
    .assign = assign_records,
    .flush = flush_file,
    .destroy = destroy_store,
};

store_t *store_open(const char *path, const char *type, store_mode_t mode, problem_t *problem)
{
    if (!path) {
        spill_t *spill = spill_file_create(ROOM_WITHOUT_FILE);
        store_t *store = memory_store_create(NULL, spill);
        spill_release(spill);
        return store;
    }
    database_t *database = file_open(path, type, mode != STORE_SCRATCH, problem);
    if (!database)
        return NULL;
    file_store_t *file = allocate(1, sizeof *file);
    *file = (file_store_t){.store.kind = &file_kind,
                           .database = database,
                           .spill = spill_file_create(ROOM_BESIDE_FILE)};
    if (mode == STORE_SCRATCH)
        return memory_store_create(&file->store, file->spill);
    file->flusher =
        flusher_create(database->lock, sqlite3_db_filename(database->sqlite, "main"), problem);
    if (file->flusher)
        return &file->store;
    store_close(&file->store);
    return NULL;
}
