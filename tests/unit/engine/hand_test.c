#include "sim/engine/hand.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "tests/unit/unit.h"

static unit_spec_t spec;
static scheduler_t scheduler;
static hand_t *hand;
static buffer_t happened; // "+0@100" is screen 0 going down at 100 ms

static void on_edge(void *context, unit_t *unit, int screen, bool down)
{
    (void)context, (void)unit;
    buffer_printf(&happened, "%c%d@%d ", down ? '+' : '-', screen,
                  (int)(rig_now(scheduler.rig) / MILLISECONDS(1)));
}

static void set_up(void)
{
    const device_desc_t *desc = device_type_find("optimus");
    spec = (unit_spec_t){"mini", desc, duplicate(desc->default_config, desc->config_size)};
    spec.screen_count = desc->list_screens(spec.config, spec.screens);
    scheduler = (scheduler_t){.rig = rig_create(&(rig_settings_t){0}), .speed = 1};
    rig_add(scheduler.rig, &spec, store_in_memory());
    hand = hand_create(&scheduler, on_edge, NULL);
}

static void tear_down(void)
{
    hand_destroy(hand);
    rig_destroy(scheduler.rig);
    free(spec.config);
    buffer_free(&happened);
}

static void move(int screen, bool down)
{
    hand_move(hand, rig_unit(scheduler.rig, 0), screen, down);
}

static void click(int screen)
{
    move(screen, true);
    move(screen, false);
}

static void run_until(nanos_t time)
{
    while (rig_now(scheduler.rig) < time)
        scheduler_advance(&scheduler, time, SIZE_MAX);
}

START_TEST(quick_clicks_are_drawn_out_and_keep_their_order)
{
    click(0);
    click(0);
    click(1);
    ck_assert(hand_is_busy(hand));
    run_until(SECONDS(1));
    ck_assert_str_eq(buffer_text(&happened), "+0@0 -0@100 +0@180 -0@280 +1@280 -1@380 ");
    ck_assert(!hand_is_busy(hand));
}
END_TEST

START_TEST(a_chord_and_a_long_press_are_not_delayed)
{
    move(0, true);
    move(1, true);
    run_until(MILLISECONDS(150));
    move(1, false);
    move(0, false);
    ck_assert_str_eq(buffer_text(&happened), "+0@0 +1@0 -1@150 -0@150 ");
}
END_TEST

START_TEST(a_click_lasts_as_long_on_the_slower_clock)
{
    scheduler_set_speed(&scheduler, _i ? 4 : 0.25);
    click(0);
    run_until(SECONDS(1));
    ck_assert_str_eq(buffer_text(&happened), _i ? "+0@0 -0@400 " : "+0@0 -0@100 ");
}
END_TEST

START_TEST(a_pause_or_the_end_leaves_no_key_down)
{
    click(0);
    click(0);
    if (_i)
        hand_hurry(hand);
    else
        scheduler_set_paused(&scheduler, true);
    scheduler_poll(&scheduler);
    ck_assert_str_eq(buffer_text(&happened), "+0@0 -0@0 +0@0 -0@0 ");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, quick_clicks_are_drawn_out_and_keep_their_order);
    tcase_add_test(tests, a_chord_and_a_long_press_are_not_delayed);
    tcase_add_loop_test(tests, a_click_lasts_as_long_on_the_slower_clock, 0, 2);
    tcase_add_loop_test(tests, a_pause_or_the_end_leaves_no_key_down, 0, 2);
}
