#include "ui/painter.h"

#include <stdlib.h>
#include <string.h>

#include "tests/unit/ui/stage_rig.h"
#include "tests/unit/unit.h"
#include "ui/palette.h"

#define DEVICES "{\"type\": \"cy7151\"}, {\"type\": \"cl04fl\", \"skip_boot\": true}"

static int largest_difference(image_t a, image_t b)
{
    int largest = 0;
    for (int i = 0; i < a.width * a.height; i++) {
        for (int shift = 0; a.pixels[i] != b.pixels[i] && shift < 24; shift += 8)
            largest = larger(
                largest, abs((uint8_t)(a.pixels[i] >> shift) - (uint8_t)(b.pixels[i] >> shift)));
    }
    return largest;
}

static void place_noise(unit_t *unit, unsigned *seed)
{
    uint8_t rgb[SCREEN_MAX_PIXELS * 3];
    for (size_t i = 0; i < sizeof rgb; i++)
        rgb[i] = (uint8_t)rand_r(seed);
    unit_place_picture(unit, 0, NO_SLOT, rgb);
}

static void change_something(stage_rig_t *rig, const layout_t *layout, controls_t *controls,
                             unsigned *seed)
{
    unit_t *unit = stage_rig_unit(rig, (size_t)rand_r(seed) % 2);
    bool on = rand_r(seed) % 2;
    const part_t *part = &layout->parts[(size_t)rand_r(seed) % layout->part_count];
    switch (rand_r(seed) % 8) {
    case 0:
        unit_set_key(unit, 0, on);
        break;
    case 1:
        unit_set_plugged(unit, on);
        break;
    case 2:
        unit_send(unit, (const uint8_t *)"\x1B\x01\x01", 3);
        break;
    case 3:
        controls->hovered = part->kind == PART_KEY || part->kind == PART_BUTTON ? part : NULL;
        break;
    case 4:
        problem_set(&controls->toasts[rand_r(seed) % TOAST_KINDS], "%.*s", rand_r(seed) % 3 * 30,
                    "a message with a bad byte \xFF that is long enough to wrap twice");
        break;
    case 5:
        controls->paused = controls->grid = on;
        break;
    case 6:
        controls->help = rand_r(seed) % 4 == 0;
        break;
    default:
        place_noise(unit, seed);
    }
}

START_TEST(repainting_the_changes_gives_what_painting_it_all_does)
{
    stage_rig_t rig = stage_rig_open(DEVICES);
    viewport_t viewport = {_i ? 900 : 500, _i ? 500 : 300, 1, true, _i, {30}, .tray = 60};
    painter_t *painter = painter_create(rig.scene, &viewport);
    controls_t controls = {"title", .speed = 1};
    unsigned seed = 1;
    for (nanos_t now = 0; now < SECONDS(40); now += SECONDS(1)) {
        change_something(&rig, painter_layout(painter), &controls, &seed);
        scene_capture(rig.scene, rig.traffic, true);
        for (nanos_t due = now; due != NEVER;)
            due = painter_paint(painter, &controls, due).again;

        painter_t *fresh = painter_create(rig.scene, &viewport);
        controls_t same = controls;
        if (same.hovered)
            same.hovered =
                painter_layout(fresh)->parts + (same.hovered - painter_layout(painter)->parts);
        painter_paint(fresh, &same, now);
        // A clip can move the rounding of a smooth edge.
        ck_assert_int_le(largest_difference(painter_image(painter), painter_image(fresh)), 2);
        painter_destroy(fresh);
    }
    painter_destroy(painter);
    stage_rig_close(&rig);
}
END_TEST

START_TEST(a_still_scene_costs_nothing_and_a_picture_only_its_screen)
{
    stage_rig_t rig = stage_rig_open(DEVICES);
    painter_t *painter = painter_create(rig.scene, &(viewport_t){900, 500, 1});
    controls_t controls = {0};
    painter_paint(painter, &controls, 0);
    ck_assert(!scene_capture(rig.scene, rig.traffic, true));
    damage_t damage = painter_paint(painter, &controls, 1);
    ck_assert(damage.count == 0 && damage.again == NEVER);

    place_noise(stage_rig_unit(&rig, 0), &(unsigned){1});
    ck_assert(scene_capture(rig.scene, rig.traffic, true));
    damage = painter_paint(painter, &controls, 2);
    ck_assert(damage.count == 1 && damage.boxes[0].w * 64 == damage.boxes[0].h * 96);
    painter_destroy(painter);
    stage_rig_close(&rig);
}
END_TEST

START_TEST(the_log_counts_a_repeated_exchange_and_keeps_different_ones)
{
    stage_rig_t rig = stage_rig_open(DEVICES);
    unit_t *bus = stage_rig_unit(&rig, 0);
    for (int i = 0; i < 1000; i++)
        unit_send(bus, (const uint8_t *)"\x1B\x01\xFET", 4);
    const traffic_log_t *log = &rig.traffic->log;
    ck_assert_uint_eq(log->line_count, 2);
    ck_assert_uint_eq(traffic_log_line(log, 0)->repeats, 1000);
    ck_assert_uint_eq(traffic_log_line(log, 1)->repeats, 1000);

    for (int i = 0; i < TRAFFIC_LINES; i++) {
        unit_send(bus, (const uint8_t *)"\x1B\x01\xFE", 3);
        unit_send(bus, (const uint8_t *)(i % 2 ? "B01" : "B02"), 3);
    }
    scene_capture(rig.scene, rig.traffic, false);
    ck_assert_uint_eq(log->line_count, 2 + 2 * TRAFFIC_LINES);
    ck_assert_mem_eq(rig.scene->log.lines, log->lines, sizeof log->lines);
    ck_assert_ptr_null(traffic_log_line(log, TRAFFIC_LINES));
    stage_rig_close(&rig);
}
END_TEST

START_TEST(a_palette_is_exact_when_it_can_be_and_close_when_not)
{
    enum { COUNT = 4096 };
    uint32_t pixels[COUNT], palette[255];
    uint8_t indexes[COUNT];
    for (uint32_t i = 0; i < COUNT; i++)
        pixels[i] = 0xFEFE00 + i % 255;
    ck_assert_uint_eq(palette_choose(pixels, COUNT, 255, palette, indexes), 255);
    for (size_t i = 0; i < COUNT; i++)
        ck_assert_uint_eq(palette[indexes[i]], pixels[i]);

    // A square of 64 by 64 colours divides into 64 squares of 8 by 8.
    for (uint32_t i = 0; i < COUNT; i++)
        pixels[i] = i / 64 << 16 | i % 64;
    ck_assert_uint_eq(palette_choose(pixels, COUNT, 64, palette, indexes), 64);
    for (size_t i = 0; i < COUNT; i++)
        ck_assert_uint_eq(palette[indexes[i]], (pixels[i] & 0x380038) + 0x040004);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, repainting_the_changes_gives_what_painting_it_all_does, 0, 2);
    tcase_add_test(tests, a_still_scene_costs_nothing_and_a_picture_only_its_screen);
    tcase_add_test(tests, the_log_counts_a_repeated_exchange_and_keeps_different_ones);
    tcase_add_test(tests, a_palette_is_exact_when_it_can_be_and_close_when_not);
}
