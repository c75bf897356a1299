#include "sim/engine/line/lane.h"
#include "tests/unit/unit.h"

static const uint8_t zeros[64];

START_TEST(a_second_of_bytes_takes_a_second_however_they_are_handed_over)
{
    lane_t lane = {.baud = 115200};
    nanos_t now = 0;
    lane_push(&lane, 0, zeros, 1);
    for (int sent = 1; lane_due(&lane) != NEVER; sent++) {
        now = lane_due(&lane);
        if (sent < 11520 * 100)
            lane_push(&lane, now, zeros, 1);
        lane_take(&lane, 1);
    }
    ck_assert_uint_eq(now, SECONDS(100));
    lane_free(&lane);
}

START_TEST(a_gap_starts_a_new_run)
{
    lane_t lane = {.baud = 1000000};
    lane_push(&lane, MICROSECONDS(5), zeros, 2);
    lane_push(&lane, MICROSECONDS(100), zeros, 1);
    const nanos_t expected[] = {MICROSECONDS(15), MICROSECONDS(25), MICROSECONDS(110)};
    ck_assert_uint_eq(lane_run_end(&lane), expected[1]);
    ck_assert_uint_eq(lane_end(&lane), expected[2]);
    for (int i = 0; i < 3; i++) {
        ck_assert_uint_eq(lane_due(&lane), expected[i]);
        lane_take(&lane, 1);
    }
    ck_assert_uint_eq(lane_due(&lane), NEVER);
    lane_free(&lane);
}

START_TEST(an_instant_lane_delivers_a_run_at_once)
{
    lane_t lane = {0};
    lane_push(&lane, 7, zeros, 40);
    lane_push(&lane, 7, zeros, 2);
    lane_push(&lane, 9, zeros, 3);
    ck_assert_uint_eq(lane_due(&lane), 7);
    ck_assert_uint_eq(lane_arriving(&lane), 42);
    lane_take(&lane, 42);
    ck_assert_uint_eq(lane_due(&lane), 9);
    lane_free(&lane);
}

START_TEST(bytes_that_only_touch_do_not_overlap)
{
    lane_t lane = {.baud = 1000000};
    lane_push(&lane, MICROSECONDS(100), zeros, 1);
    ck_assert(!lane_was_busy(&lane, MICROSECONDS(100)));
    ck_assert(lane_was_busy(&lane, MICROSECONDS(101)));
    lane_take(&lane, 1);
    ck_assert(lane_was_busy(&lane, MICROSECONDS(119)));
    ck_assert(!lane_was_busy(&lane, MICROSECONDS(120)));
    lane_free(&lane);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_second_of_bytes_takes_a_second_however_they_are_handed_over);
    tcase_add_test(tests, a_gap_starts_a_new_run);
    tcase_add_test(tests, an_instant_lane_delivers_a_run_at_once);
    tcase_add_test(tests, bytes_that_only_touch_do_not_overlap);
}
