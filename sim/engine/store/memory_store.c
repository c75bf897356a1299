// The store in memory. Clones and batches share its records, so they cost the same at any size.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/store/store_kind.h"

typedef struct {
    records_t *records; // these hide those of the base
    store_t *base;      // or NULL
} content_t;

typedef struct {
    store_t store;
    content_t content, before_batch;
    spill_t *spill;
} memory_store_t;

static memory_store_t *in_memory(store_t *store)
{
    return (memory_store_t *)store;
}

static void set_content(content_t *content, content_t from)
{
    records_share(from.records);
    if (from.base)
        from.base->other_users++;
    records_release(content->records);
    store_close(content->base);
    *content = from;
}

static record_status_t read_record(store_t *store, int64_t id, const uint8_t **data, size_t *size,
                                   problem_t *problem)
{
    const content_t *content = &in_memory(store)->content;
    record_status_t status = records_get(content->records, id, data, size, problem);
    if (status == RECORD_ABSENT && content->base)
        return content->base->kind->read(content->base, id, data, size, problem);
    return status;
}

static record_status_t seek_record(store_t *store, int64_t *id, problem_t *problem)
{
    const content_t *content = &in_memory(store)->content;
    int64_t own = *id;
    record_status_t status =
        content->base ? content->base->kind->seek(content->base, id, problem) : RECORD_ABSENT;
    if (status == RECORD_FAILED || !records_seek(content->records, &own))
        return status;
    if (status == RECORD_ABSENT || own < *id)
        *id = own;
    return RECORD_FOUND;
}

static bool write_record(store_t *store, int64_t id, const uint8_t *data, size_t size,
                         problem_t *problem)
{
    memory_store_t *memory = in_memory(store);
    return records_put(&memory->content.records, id, data, size, memory->spill, problem);
}

static bool clear_records(store_t *store, problem_t *problem)
{
    (void)problem;
    set_content(&in_memory(store)->content, (content_t){0});
    return true;
}

static bool begin_batch(store_t *store, problem_t *problem)
{
    (void)problem;
    set_content(&in_memory(store)->before_batch, in_memory(store)->content);
    return true;
}

static bool commit_batch(store_t *store, problem_t *problem)
{
    (void)problem;
    set_content(&in_memory(store)->before_batch, (content_t){0});
    return true;
}

static void roll_back_batch(store_t *store)
{
    set_content(&in_memory(store)->content, in_memory(store)->before_batch);
    set_content(&in_memory(store)->before_batch, (content_t){0});
}

static bool assign_records(store_t *store, store_t *clone, problem_t *problem)
{
    (void)problem;
    set_content(&in_memory(store)->content, in_memory(clone)->content);
    return true;
}

static store_t *clone_store(store_t *store, problem_t *problem)
{
    store_t *clone = memory_store_create(NULL, in_memory(store)->spill);
    assign_records(clone, store, problem);
    return clone;
}

static void destroy_store(store_t *store)
{
    set_content(&in_memory(store)->content, (content_t){0});
    spill_release(in_memory(store)->spill);
    free(store);
}

static const store_kind_t memory_kind = {
    .read = read_record,
    .seek = seek_record,
    .write = write_record,
    .clear = clear_records,
    .begin = begin_batch,
    .commit = commit_batch,
    .rollback = roll_back_batch,
    .clone = clone_store,
    .assign = assign_records,
    .destroy = destroy_store,
};

store_t *memory_store_create(store_t *base, spill_t *spill)
{
    memory_store_t memory = {
        .store.kind = &memory_kind, .content.base = base, .spill = spill_share(spill)};
    return duplicate(&memory, sizeof memory);
}

store_t *store_in_memory(void)
{
    return memory_store_create(NULL, NULL);
}

bool memory_stores_match(const store_t *one, const store_t *other)
{
    const content_t *first = &((const memory_store_t *)one)->content;
    const content_t *second = &((const memory_store_t *)other)->content;
    return first->records == second->records && first->base == second->base;
}
