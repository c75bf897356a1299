// The results of recent reads, in bounded memory. Zeroed, it is empty and ready.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct cache_entry {
    struct cache_entry *next;
    int64_t id;
    bool present; // false: there is known to be no such record
    size_t size;
    uint8_t data[];
} cache_entry_t;

typedef struct {
    cache_entry_t **buckets;
    size_t bucket_count; // 0 or a power of two
    size_t entry_count;
    size_t cost; // in bytes
    size_t hand; // the bucket that is emptied next
} cache_t;

const cache_entry_t *cache_find(const cache_t *cache, int64_t id);

// `id` must not be there yet. NULL `data` notes an absent record. Other entries may go.
const cache_entry_t *cache_add(cache_t *cache, int64_t id, const uint8_t *data, size_t size);

void cache_forget(cache_t *cache, int64_t id);
void cache_clear(cache_t *cache); // frees everything
