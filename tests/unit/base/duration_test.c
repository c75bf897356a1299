#include <string.h>

#include "devices/io.h"
#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "tests/unit/unit.h"

static const struct {
    const char *text;
    uint64_t nanoseconds;
} good[] = {
    {"250us", 250000},           {"64ms", 64000000},      {"2.6s", 2600000000},
    {"5m", 300000000000},        {"24h", 86400000000000}, {"0s", 0},
    {" 48.9 S ", 48900000000},   {".5h", 1800000000000},  {"1.000000001s", 1000000001},
    {"1000h", 3600000000000000},
};

static const char *const bad[] = {"",
                                  "5",
                                  "ms",
                                  "-1s",
                                  "1e3s",
                                  "1,5s",
                                  "1.2.3s",
                                  "1s 2s",
                                  "1000.1h",
                                  "5 days",
                                  "99999999999999999999999h"};

START_TEST(durations_are_read_exactly)
{
    nanos_t duration = 1;
    problem_t problem;
    ck_assert(duration_parse(good[_i].text, &duration, &problem));
    ck_assert_uint_eq(duration, good[_i].nanoseconds);
}

START_TEST(a_bad_duration_is_quoted_back)
{
    nanos_t duration;
    problem_t problem;
    ck_assert(!duration_parse(bad[_i], &duration, &problem));
    ck_assert_ptr_nonnull(strstr(problem.text, bad[_i]));
}

START_TEST(formatting_loses_nothing)
{
    uint64_t seed = 1;
    for (int i = 0; i < 10000; i++) {
        nanos_t duration = random_next(&seed) % DURATION_MAX >> (i % 52), back = 0;
        problem_t problem;
        ck_assert(duration_parse(duration_format(duration).text, &back, &problem));
        ck_assert_uint_eq(back, duration);
    }
    ck_assert_str_eq(duration_format(MILLISECONDS(2600)).text, "2.6s");
    ck_assert_str_eq(duration_format(SECONDS(90)).text, "90s");
    ck_assert_str_eq(duration_format(SECONDS(7200)).text, "2h");
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, durations_are_read_exactly, 0, COUNT_OF(good));
    tcase_add_loop_test(tests, a_bad_duration_is_quoted_back, 0, COUNT_OF(bad));
    tcase_add_test(tests, formatting_loses_nothing);
}
