// An ordered set of records that is copied by sharing it. NULL is the empty set.
#pragma once

#include "devices/io.h"
#include "sim/base/problem.h"

// Somewhere to keep records' data once there is too much of it for memory.
typedef struct spill spill_t;
struct spill {
    size_t room; // bytes that may still stay in memory
    size_t users;
    bool (*put)(spill_t *spill, const uint8_t *data, size_t size, uint64_t *place,
                problem_t *problem);
    // NULL on failure. The data lasts until the next get.
    const uint8_t *(*get)(spill_t *spill, uint64_t place, size_t size, problem_t *problem);
    void (*drop)(spill_t *spill, uint64_t place, size_t size);
    void (*destroy)(spill_t *spill);
};

spill_t *spill_share(spill_t *spill); // takes NULL
void spill_release(spill_t *spill);   // takes NULL

typedef struct records records_t;

records_t *records_share(records_t *records);
void records_release(records_t *records);

// Adds or replaces a record, unseen by those who share the set. `spill` may be NULL.
bool records_put(records_t **records, int64_t id, const uint8_t *data, size_t size, spill_t *spill,
                 problem_t *problem);
record_status_t records_get(const records_t *records, int64_t id, const uint8_t **data,
                            size_t *size, problem_t *problem);

// Moves `*id` up to the first record at or after it. False if there is none.
bool records_seek(const records_t *records, int64_t *id);
