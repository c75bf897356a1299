// A crit-bit tree, at most 48 deep, whose nodes count their users. A change copies only the shared
// nodes on its way down.
#include "sim/engine/store/records.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

struct records {
    size_t users;
    int64_t id;   // of a record; in a branch, of any record below it
    int64_t span; // the low bits in which the ids below it may differ; 0 in a record
    union {
        records_t *halves[2];
        struct {
            spill_t *spill;
            uint64_t place;
            size_t size;
            bool is_spilled;
        };
    };
    uint8_t data[];
};

spill_t *spill_share(spill_t *spill)
{
    if (spill)
        spill->users++;
    return spill;
}

void spill_release(spill_t *spill)
{
    if (spill && --spill->users == 0)
        spill->destroy(spill);
}

records_t *records_share(records_t *records)
{
    if (records)
        records->users++;
    return records;
}

void records_release(records_t *records)
{
    if (!records || --records->users > 0)
        return;
    if (records->span) {
        records_release(records->halves[0]);
        records_release(records->halves[1]);
    } else if (records->spill) {
        if (records->is_spilled)
            records->spill->drop(records->spill, records->place, records->size);
        else
            records->spill->room += records->size;
        spill_release(records->spill);
    }
    free(records);
}

static records_t *new_branch(int64_t span, records_t *low, records_t *high)
{
    records_t branch = {.users = 1, .id = low->id, .span = span, .halves = {low, high}};
    return duplicate(&branch, sizeof branch);
}

// Takes over one use of each.
static records_t *insert(records_t *node, records_t *record)
{
    if (!node || (!node->span && node->id == record->id)) {
        records_release(node);
        return record;
    }
    int64_t span = node->span;
    while ((node->id ^ record->id) > span)
        span = span * 2 + 1;
    if (span != node->span)
        return node->id < record->id ? new_branch(span, node, record)
                                     : new_branch(span, record, node);
    if (node->users > 1) {
        node->users--;
        node = new_branch(span, records_share(node->halves[0]), records_share(node->halves[1]));
    }
    records_t **half = &node->halves[(record->id & span) > span / 2];
    *half = insert(*half, record);
    return node;
}

bool records_put(records_t **records, int64_t id, const uint8_t *data, size_t size, spill_t *spill,
                 problem_t *problem)
{
    bool is_spilled = spill && size > spill->room;
    uint64_t place = 0;
    if (is_spilled && !spill->put(spill, data, size, &place, problem))
        return false;
    size_t in_memory = is_spilled ? 0 : size;
    records_t *record = reallocate(NULL, 1, sizeof *record + in_memory);
    *record = (records_t){.users = 1,
                          .id = id,
                          .spill = spill_share(spill),
                          .place = place,
                          .size = size,
                          .is_spilled = is_spilled};
    if (in_memory > 0)
        memcpy(record->data, data, in_memory);
    if (spill)
        spill->room -= in_memory;
    *records = insert(*records, record);
    return true;
}

static const records_t *first_from(const records_t *node, int64_t id)
{
    if (!node || (node->id | node->span) < id)
        return NULL;
    if (!node->span)
        return node;
    const records_t *found = first_from(node->halves[0], id);
    return found ? found : first_from(node->halves[1], id);
}

record_status_t records_get(const records_t *records, int64_t id, const uint8_t **data,
                            size_t *size, problem_t *problem)
{
    const records_t *record = first_from(records, id);
    if (!record || record->id != id)
        return RECORD_ABSENT;
    *size = record->size;
    *data = record->is_spilled
                ? record->spill->get(record->spill, record->place, record->size, problem)
                : record->data;
    return *data ? RECORD_FOUND : RECORD_FAILED;
}

bool records_seek(const records_t *records, int64_t *id)
{
    const records_t *record = first_from(records, *id);
    if (record)
        *id = record->id;
    return record != NULL;
}
