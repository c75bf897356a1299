#include "sim/system/loop/pace.h"
#include "tests/unit/unit.h"

#define MS MILLISECONDS

// Virtual time 1 s, at 50 s on the wall, with a time-out due 64 ms later.
static const nanos_t wall = SECONDS(50), now = SECONDS(1), timeout = SECONDS(1) + MS(64);

static pace_t pace_at(double speed)
{
    pace_t pace = {.speed = speed};
    pace_anchor(&pace, wall, now);
    return pace;
}

START_TEST(time_follows_the_wall_at_the_set_speed)
{
    pace_t pace = pace_at(4);
    ck_assert_uint_eq(pace_target(&pace, wall + MS(10), now, NEVER, false), now + MS(40));
    ck_assert_uint_eq(pace_wall_time(&pace, timeout) / MS(1), (wall + MS(16)) / MS(1));
}

START_TEST(a_slightly_late_wake_up_loses_no_time)
{
    pace_t pace = pace_at(1);
    ck_assert_uint_eq(pace_target(&pace, wall + MS(70), now, timeout, false), now + MS(70));
}

START_TEST(input_found_with_an_overdue_deadline_comes_first)
{
    pace_t pace = pace_at(1);
    nanos_t byte_time = SECONDS(10) / 115200;
    ck_assert_uint_lt(pace_target(&pace, wall + MS(70), now, timeout, true) + byte_time, timeout);
}

START_TEST(a_stall_is_left_out_and_leaves_the_host_time)
{
    pace_t pace = pace_at(1);
    nanos_t resumed = wall + SECONDS(3600);
    ck_assert_uint_lt(pace_target(&pace, resumed, now, timeout, _i), timeout);
    ck_assert_uint_ge(pace_wall_time(&pace, timeout), resumed + MS(40));
}

START_TEST(time_moves_on_a_machine_that_is_always_late)
{
    pace_t pace = pace_at(1);
    nanos_t first = pace_target(&pace, wall + SECONDS(1), now, timeout, false);
    ck_assert_uint_eq(pace_target(&pace, wall + SECONDS(2), first, timeout, false), timeout);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, time_follows_the_wall_at_the_set_speed);
    tcase_add_test(tests, a_slightly_late_wake_up_loses_no_time);
    tcase_add_test(tests, input_found_with_an_overdue_deadline_comes_first);
    tcase_add_loop_test(tests, a_stall_is_left_out_and_leaves_the_host_time, 0, 2);
    tcase_add_test(tests, time_moves_on_a_machine_that_is_always_late);
}
