// Which exchanges a fault exploration strikes within its budget.
#include <stdlib.h>

#include "sim/app/explore/exploration.h"
#include "tests/unit/unit.h"

enum { EXCHANGES = 1000, RARE = 400, REQUEST_SIZE = 4, REPLY_SIZE = 5 };

static strike_t *choose(uint64_t seed, size_t budget, size_t *count, size_t *possible)
{
    static exchange_seen_t exchanges[EXCHANGES];
    for (uint64_t i = 0; i < EXCHANGES; i++)
        exchanges[i] = (exchange_seen_t){.command = i == RARE ? "save-slot" : "get-switch",
                                         .time = i,
                                         .request_end = (i + 1) * REQUEST_SIZE,
                                         .reply_start = i * REPLY_SIZE + 1,
                                         .reply_size = REPLY_SIZE};
    unit_spec_t bus = {.desc = device_type_find("cy7151")};
    return strikes_choose(&(scenario_t){.seed = seed, .units = &bus, .unit_count = 1},
                          &(survey_t){.exchanges = exchanges, .exchange_count = EXCHANGES}, budget,
                          count, possible);
}

static int count_at(const strike_t *strikes, size_t count, nanos_t time)
{
    int found = 0;
    for (size_t i = 0; i < count; i++)
        found += strikes[i].time == time;
    return found;
}

// A bus has a lost byte, a lost reply and the two late ones that follow from it.
START_TEST(enough_budget_strikes_every_exchange_in_every_way)
{
    size_t count, possible;
    strike_t *strikes = choose(0, 4 * EXCHANGES, &count, &possible);
    ck_assert_uint_eq(possible, 4 * EXCHANGES);
    for (nanos_t time = 0; time < EXCHANGES; time++)
        ck_assert_int_eq(count_at(strikes, count, time), 2);
    ck_assert(strikes[2].mishap == MISHAP_LOST_BYTE && strikes[2].nth == 8);
    ck_assert(strikes[3].mishap == MISHAP_LOST_REPLY && strikes[3].nth == 6 &&
              strikes[3].count == REPLY_SIZE);
    free(strikes);
}

START_TEST(a_sample_has_the_first_the_last_and_the_rare)
{
    size_t count, possible;
    strike_t *strikes = choose((uint64_t)_i, 12, &count, &possible);
    ck_assert_uint_eq(count, 6);
    ck_assert_int_eq(count_at(strikes, count, 0), 2);
    ck_assert_int_eq(count_at(strikes, count, RARE), 2);
    ck_assert_int_eq(count_at(strikes, count, EXCHANGES - 1), 2);
    free(strikes);
}

static nanos_t sum_of_times(uint64_t seed)
{
    size_t count, possible;
    strike_t *strikes = choose(seed, 60, &count, &possible);
    nanos_t sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += strikes[i].time;
    free(strikes);
    return sum;
}

START_TEST(the_seed_chooses_the_rest)
{
    nanos_t first = sum_of_times(1);
    ck_assert_uint_eq(sum_of_times(1), first);
    ck_assert_uint_ne(sum_of_times(2), first);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, enough_budget_strikes_every_exchange_in_every_way);
    tcase_add_loop_test(tests, a_sample_has_the_first_the_last_and_the_rare, 0, 4);
    tcase_add_test(tests, the_seed_chooses_the_rest);
}
