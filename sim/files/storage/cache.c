#include "sim/files/storage/cache.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum {
    COST_LIMIT = 20 << 20, // about 1,650 CL04FL images with their attribute blocks
    ENTRY_OVERHEAD = 80,   // the entry's fields, the allocator's and a share of the buckets
    FIRST_BUCKET_COUNT = 64,
};

static cache_entry_t **bucket_of(const cache_t *cache, int64_t id)
{
    uint64_t hash = (uint64_t)id * 0x9E3779B97F4A7C15U;
    return &cache->buckets[(hash >> 40) & (cache->bucket_count - 1)];
}

const cache_entry_t *cache_find(const cache_t *cache, int64_t id)
{
    const cache_entry_t *entry = cache->buckets ? *bucket_of(cache, id) : NULL;
    while (entry && entry->id != id)
        entry = entry->next;
    return entry;
}

static void link_entry(cache_t *cache, cache_entry_t *entry)
{
    cache_entry_t **bucket = bucket_of(cache, entry->id);
    entry->next = *bucket;
    *bucket = entry;
}

static void remove_entry(cache_t *cache, cache_entry_t **link)
{
    cache_entry_t *entry = *link;
    *link = entry->next;
    cache->cost -= entry->size + ENTRY_OVERHEAD;
    cache->entry_count--;
    free(entry);
}

static void add_buckets(cache_t *cache)
{
    cache_entry_t **old = cache->buckets;
    size_t old_count = cache->bucket_count;
    cache->bucket_count = old_count > 0 ? old_count * 2 : FIRST_BUCKET_COUNT;
    cache->buckets = allocate(cache->bucket_count, sizeof(cache_entry_t *));
    for (size_t i = 0; i < old_count; i++) {
        for (cache_entry_t *entry = old[i], *next; entry; entry = next) {
            next = entry->next;
            link_entry(cache, entry);
        }
    }
    free(old);
}

// Evicts in hash order. Evicting the oldest would miss on every frame of a loop that is only a
// little too long.
static void make_room(cache_t *cache, size_t cost)
{
    while (cache->entry_count > 0 && cache->cost + cost > COST_LIMIT) {
        while (cache->buckets[cache->hand])
            remove_entry(cache, &cache->buckets[cache->hand]);
        cache->hand = (cache->hand + 1) & (cache->bucket_count - 1);
    }
    if (cache->entry_count >= cache->bucket_count)
        add_buckets(cache);
}

const cache_entry_t *cache_add(cache_t *cache, int64_t id, const uint8_t *data, size_t size)
{
    make_room(cache, size + ENTRY_OVERHEAD);
    cache_entry_t *entry = reallocate(NULL, 1, sizeof *entry + size);
    *entry = (cache_entry_t){.id = id, .present = data != NULL, .size = size};
    if (data)
        memcpy(entry->data, data, size);
    link_entry(cache, entry);
    cache->cost += size + ENTRY_OVERHEAD;
    cache->entry_count++;
    return entry;
}

void cache_forget(cache_t *cache, int64_t id)
{
    if (!cache->buckets)
        return;
    cache_entry_t **link = bucket_of(cache, id);
    while (*link && (*link)->id != id)
        link = &(*link)->next;
    if (*link)
        remove_entry(cache, link);
}

void cache_clear(cache_t *cache)
{
    for (size_t i = 0; i < cache->bucket_count; i++) {
        while (cache->buckets[i])
            remove_entry(cache, &cache->buckets[i]);
    }
    free(cache->buckets);
    *cache = (cache_t){0};
}
