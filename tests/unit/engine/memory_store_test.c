// Stores in memory against plain arrays, through a seeded run of writes, clones and batches.
#include <string.h>

#include "sim/engine/store/store.h"
#include "tests/unit/unit.h"

enum { STORES = 4, KEYS = 64, ROUNDS = 3000 };

static problem_t problem;

// In rising order, with the extremes, close neighbours and wide gaps.
static record_key_t key_at(size_t position)
{
    static const uint16_t areas[] = {0, 1, 2, UINT16_MAX};
    static const uint32_t indexes[] = {0,   1,   2,   3,     4,     7,       8,        100,
                                       255, 256, 257, 65535, 65536, 1 << 30, 1U << 31, UINT32_MAX};
    return (record_key_t){areas[position / 16], indexes[position % 16]};
}

// A value of 0 stands for no record.
static bool holds(store_t *store, const uint8_t values[KEYS])
{
    for (size_t i = 0; i < KEYS; i++) {
        const uint8_t *data = NULL;
        size_t size = 0, next = i;
        record_key_t key = key_at(i);
        bool found = store_read(store, key, &data, &size, &problem) == RECORD_FOUND;
        if (found != (values[i] != 0) || (found && (size != 1 || *data != values[i])))
            return false;
        while (next < KEYS && !values[next])
            next++;
        found = store_seek(store, &key, &problem) == RECORD_FOUND;
        if (found != (next < KEYS) ||
            (found && (key.area != key_at(next).area || key.index != key_at(next).index)))
            return false;
    }
    return true;
}

START_TEST(stores_that_share_records_never_see_each_others_changes)
{
    uint64_t random = 1;
    uint8_t values[STORES][KEYS] = {0};
    store_t *stores[STORES];
    for (size_t i = 0; i < STORES; i++)
        stores[i] = store_in_memory();
    for (int round = 0; round < ROUNDS; round++) {
        size_t one = random_next(&random) % STORES, other = random_next(&random) % STORES;
        size_t position = random_next(&random) % KEYS, action = random_next(&random) % 100;
        uint8_t value = (uint8_t)(1 + round % 255);
        if (action == 0) {
            ck_assert(store_clear(stores[one], &problem));
            memset(values[one], 0, KEYS);
        } else if (action < 10) {
            ck_assert(store_assign(stores[one], stores[other], &problem));
            memmove(values[one], values[other], KEYS);
        } else if (action < 20) {
            ck_assert(store_begin(stores[one], &problem));
            ck_assert(store_write(stores[one], key_at(position), &value, 1, &problem));
            store_rollback(stores[one]);
        } else {
            ck_assert(store_write(stores[one], key_at(position), &value, 1, &problem));
            values[one][position] = value;
        }
        for (size_t i = 0; i < STORES; i++)
            ck_assert_msg(holds(stores[i], values[i]), "round %d, store %zu", round, i);
    }
    for (size_t i = 0; i < STORES; i++)
        store_close(stores[i]);
}

START_TEST(a_clone_shares_the_very_bytes)
{
    const uint8_t *data = NULL, *cloned = NULL;
    size_t size = 0;
    store_t *store = store_in_memory();
    ck_assert(store_write(store, key_at(1), (const uint8_t *)"a", 1, &problem));
    store_t *clone = store_clone(store, &problem);
    ck_assert(store_write(store, key_at(2), (const uint8_t *)"b", 1, &problem));
    ck_assert_int_eq(store_read(store, key_at(1), &data, &size, &problem), RECORD_FOUND);
    ck_assert_int_eq(store_read(clone, key_at(1), &cloned, &size, &problem), RECORD_FOUND);
    ck_assert_ptr_eq(data, cloned);
    store_close(store);
    store_close(clone);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, stores_that_share_records_never_see_each_others_changes);
    tcase_add_test(tests, a_clone_shares_the_very_bytes);
}
