#include "devices/io.h"
#include "sim/files/design/faces/reel.h"
#include "tests/unit/unit.h"

// The manual: the period is Timer1 x Timer2 ms, and a Timer2 of 00 is 256.
static uint32_t period_of(const uint8_t timers[2])
{
    return timers[0] * (timers[1] ? timers[1] : 256U);
}

START_TEST(the_timers_make_every_product_and_nothing_else)
{
    static bool possible[70000];
    for (size_t first = 1; first <= 255; first++) {
        for (size_t second = 1; second <= 256; second++)
            possible[first * second] = true;
    }
    for (uint32_t ms = 0; ms < sizeof possible; ms++) {
        uint8_t timers[2];
        bool made = reel_timers(ms, timers);
        if (made != possible[ms] || (made && period_of(timers) != ms))
            ck_abort_msg("%u ms", ms);
    }
}
END_TEST

static uint32_t reel_image_at(const reel_t *reel, uint64_t time)
{
    const uint32_t *cells = reel->cells;
    const reel_loop_t *loop = reel->loops;
    for (; time >= (uint64_t)loop->cell_count * loop->period_ms; loop++) {
        time -= (uint64_t)loop->cell_count * loop->period_ms;
        cells += loop->cell_count;
    }
    return cells[time / loop->period_ms];
}

static void check_reel(const reel_t *reel, const reel_step_t *steps, size_t count)
{
    uint64_t time = 0;
    for (size_t i = 0; i < count; time += steps[i++].ms) {
        if (reel->is_exact) {
            ck_assert_uint_eq(reel_image_at(reel, time), steps[i].pixels);
            ck_assert_uint_eq(reel_image_at(reel, time + steps[i].ms - 1), steps[i].pixels);
        }
    }
    ck_assert_double_eq_tol((double)reel->length_ms, (double)time,
                            reel->is_exact ? 0.1 : 50 + (double)time / 100);
    for (size_t i = 0; i < reel->loop_count; i++) {
        uint8_t timers[2];
        ck_assert(reel->loops[i].cell_count >= 2 && reel->loops[i].period_ms >= 25);
        ck_assert(reel_timers(reel->loops[i].period_ms, timers));
    }
}

START_TEST(any_delays_give_loops_that_the_card_can_run)
{
    static const uint32_t longest[] = {40, 200, 5000, 200000};
    uint64_t random = 17;
    for (int round = 0; round < 2000; round++) {
        reel_step_t steps[12], spare[12];
        size_t count = 1 + random_next(&random) % 12;
        uint32_t unit = round % 3 ? 10 : 1;
        for (uint32_t i = 0; i < count; i++) {
            uint32_t range = longest[random_next(&random) % (uint64_t)(1 + round % 4)] / unit;
            steps[i] = spare[i] =
                (reel_step_t){i, unit * (1 + (uint32_t)(random_next(&random) % range))};
        }
        reel_t reel;
        ck_assert(reel_make(&reel, spare, count, false));
        check_reel(&reel, steps, count);
        reel_free(&reel);
    }
}
END_TEST

START_TEST(even_delays_take_one_address_a_frame_and_a_long_hold_two)
{
    reel_step_t steps[] = {{1, 50}, {2, 50}, {3, 50}, {4, 60000}};
    for (size_t count = 3; count <= 4; count++) {
        reel_t reel;
        ck_assert(reel_make(&reel, steps, count, false) && reel.is_exact);
        ck_assert_uint_eq(reel.cell_count, count == 3 ? 3 : 5);
        reel_free(&reel);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_timers_make_every_product_and_nothing_else);
    tcase_add_test(tests, any_delays_give_loops_that_the_card_can_run);
    tcase_add_test(tests, even_delays_take_one_address_a_frame_and_a_long_hold_two);
}
