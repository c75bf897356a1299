#include "ui/layout.h"

#include "tests/unit/ui/stage_rig.h"
#include "tests/unit/unit.h"

#define OTHERS "{\"type\": \"cl04fl\"}, {\"type\": \"optimus\"}, {\"type\": \"pictiva\"}"

enum { ONE_KEY, FULL_BUS, MIXED_BUS, DOZENS, FIXED_GRIDS, RIG_COUNT };

static stage_rig_t open_rig(int which)
{
    static const char *const panels[] = {"96x64", "128x128", "64x48", "96x96", "96x64"};
    static const char *const types[] = {"cy7151", "optimus", "pictiva", "cl04fl", "cy7151"};
    buffer_t text = {0};
    if (which == ONE_KEY)
        buffer_append_text(&text, "{\"type\": \"cy7151\"}");
    if (which == FIXED_GRIDS)
        buffer_append_text(
            &text, "{\"type\": \"optimus\", \"grid\": [[3], [2], [1]]}, {\"type\": \"cy7151\", "
                   "\"nodes\": [{\"address\": 1}, {\"address\": 5}, {\"address\": 9}], "
                   "\"grid\": [[null, 9], [5, null, null, null, null, null, null, null, 1]]}");
    for (int i = 0; which == DOZENS && i < 40; i++)
        buffer_printf(&text, "%s{\"id\": \"d%d\", \"type\": \"%s\"}", i ? "," : "", i,
                      types[i % 5]);
    if (which == FULL_BUS || which == MIXED_BUS) {
        buffer_append_text(&text, "{\"type\": \"cy7151\", \"nodes\": [");
        for (int i = 0; i < (which == FULL_BUS ? 16 : 13); i++)
            buffer_printf(&text, "%s{\"address\": %d, \"panel\": \"%s\"}", i ? "," : "", i + 1,
                          panels[which == FULL_BUS ? 0 : i % 5]);
        buffer_append_text(&text, "]}, " OTHERS);
    }
    stage_rig_t rig = stage_rig_open(buffer_text(&text));
    buffer_free(&text);
    return rig;
}

static bool lies_on(const part_t *upper, const part_t *lower)
{
    return upper->unit == lower->unit && box_covers(lower->box, upper->box) &&
           (lower->kind == PART_HOUSING || lower->kind == PART_MOUNT) &&
           (upper->kind == PART_MOUNT || upper->kind == PART_KEY);
}

static void check_parts(const layout_t *layout, const scene_t *scene)
{
    box_t canvas = layout->stage;
    canvas.h += layout->most_scroll[AXIS_DOWN];
    canvas.w += layout->most_scroll[AXIS_ACROSS];
    bool apart = true, inside = true, whole = true;
    for (const part_t *part = layout->parts; part < layout->parts + layout->part_count; part++) {
        inside &= part->unit < 0 || box_covers(canvas, part->box);
        for (const part_t *other = layout->parts; other < part; other++)
            apart &= (part->unit < 0) != (other->unit < 0) || !boxes_meet(part->box, other->box) ||
                     lies_on(part, other);
        if (part->kind != PART_KEY)
            continue;
        const screen_t *screen = &scene->units[part->unit].spec->screens[part->screen];
        double shape = (double)part->pixels.h * screen->width * screen->pixel_width_um /
                       ((double)part->pixels.w * screen->height * screen->pixel_height_um);
        whole &= part->pixels.w % screen->width == 0 && fabs(shape - 1) <= 0.03 &&
                 box_covers(part->box, part->pixels);
    }
    ck_assert_msg(apart && inside && whole, "%dx%d: apart %d, inside %d, whole %d",
                  layout->viewport.width, layout->viewport.height, apart, inside, whole);
}

START_TEST(nothing_overlaps_or_sticks_out_at_any_size)
{
    stage_rig_t rig = open_rig(_i);
    for (int width = VIEWPORT_MIN_WIDTH; width < 4000; width += width / 3) {
        for (int height = VIEWPORT_MIN_HEIGHT; height < 2500; height += height / 2) {
            viewport_t viewport = {width,
                                   height,
                                   layout_zoom_for(width, height),
                                   true,
                                   width > 900 && height % 2,
                                   .presenting = width % 2,
                                   .tray = height % 3 * 40};
            layout_t layout = layout_create(rig.scene, &viewport);
            check_parts(&layout, rig.scene);
            layout_free(&layout);
        }
    }
    stage_rig_close(&rig);
}
END_TEST

START_TEST(a_full_bus_and_the_others_fit_a_small_laptop)
{
    stage_rig_t rig = open_rig(FULL_BUS);
    layout_t layout = layout_create(rig.scene, &(viewport_t){1366, 700, 1, true});
    ck_assert_int_eq(layout.most_scroll[AXIS_DOWN], 0);
    buffer_t shortcuts = {0};
    for (size_t i = 0; i < layout.part_count; i++) {
        const part_t *part = &layout.parts[i];
        if (part->kind != PART_KEY)
            continue;
        ck_assert_ptr_eq(layout_hit(&layout, part->pixels.x, part->pixels.y), part);
        buffer_append(&shortcuts, part->shortcut ? &part->shortcut : "-", 1);
    }
    ck_assert_str_eq(buffer_text(&shortcuts), "1234567890QWERTYUIOPA-");
    buffer_free(&shortcuts);
    layout_free(&layout);
    stage_rig_close(&rig);
}
END_TEST

START_TEST(a_small_bus_stays_in_one_row_when_the_inspector_opens)
{
    stage_rig_t rig =
        stage_rig_open("{\"type\": \"cy7151\", \"nodes\": [{\"address\": 1}, {\"address\": 2}, "
                       "{\"address\": 3}, {\"address\": 4}]}, " OTHERS);
    layout_t layout = layout_create(rig.scene, &(viewport_t){1310, 730, 1, true, true});
    int row = 0;
    for (const part_t *part = layout.parts; part < layout.parts + layout.part_count; part++) {
        if (part->kind != PART_KEY || part->unit != 0)
            continue;
        row = part->screen == 0 ? part->box.y : row;
        ck_assert_int_eq(part->box.y, row);
    }
    layout_free(&layout);
    stage_rig_close(&rig);
}
END_TEST

START_TEST(a_picture_grows_rather_than_scroll)
{
    stage_rig_t rig = open_rig(_i);
    for (int inspector = 0; inspector < 2; inspector++) {
        viewport_t viewport = {1366, 768, 1, .inspector = inspector};
        layout_shrink_to_fit(rig.scene, &viewport, 3, true);
        layout_t layout = layout_create(rig.scene, &viewport);
        ck_assert_int_eq(layout.most_scroll[AXIS_DOWN] + layout.most_scroll[AXIS_ACROSS], 0);
        check_parts(&layout, rig.scene);
        layout_free(&layout);
    }
    stage_rig_close(&rig);
}
END_TEST

START_TEST(a_key_scrolled_under_the_toolbar_cannot_be_hit)
{
    stage_rig_t rig = open_rig(DOZENS);
    layout_t layout = layout_create(rig.scene, &(viewport_t){800, 600, 1, true, .scroll = {70}});
    for (int x = 0; x < 800; x++) {
        const part_t *part = layout_hit(&layout, x, layout.stage.y - 1);
        ck_assert(!part || part->unit < 0);
    }
    layout_free(&layout);
    stage_rig_close(&rig);
}
END_TEST

START_TEST(nothing_can_be_hit_under_the_messages)
{
    stage_rig_t rig = open_rig(_i);
    layout_t layout = layout_create(rig.scene, &(viewport_t){800, 600, 1, true, true, .tray = 150});
    ck_assert_int_eq(layout.tray.h, 150);
    bool clear = true;
    for (int y = layout.tray.y; y < 600; y += 7) {
        for (int x = 0; x < 800; x += 7)
            clear &= layout_hit(&layout, x, y) == NULL;
    }
    ck_assert(clear);
    layout_free(&layout);
    stage_rig_close(&rig);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, nothing_overlaps_or_sticks_out_at_any_size, 0, RIG_COUNT);
    tcase_add_test(tests, a_full_bus_and_the_others_fit_a_small_laptop);
    tcase_add_test(tests, a_small_bus_stays_in_one_row_when_the_inspector_opens);
    tcase_add_loop_test(tests, a_picture_grows_rather_than_scroll, 0, RIG_COUNT);
    tcase_add_loop_test(tests, nothing_can_be_hit_under_the_messages, 0, RIG_COUNT);
    tcase_add_test(tests, a_key_scrolled_under_the_toolbar_cannot_be_hit);
}
