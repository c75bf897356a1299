// The SSD1331 by itself, in states that the CL04FL's firmware never leaves it in.
#include "devices/chips/ssd1331/ssd1331.h"
#include "tests/unit/unit.h"

enum { PIXEL_COUNT = SSD1331_COLUMNS * SSD1331_ROWS };

static ssd1331_t chip;
static uint8_t frame[PIXEL_COUNT * 2], rgb[PIXEL_COUNT * 3];

#define COMMANDS(...)                                                                              \
    ssd1331_write_commands(&chip, 0, (const uint8_t[]){__VA_ARGS__},                               \
                           sizeof(const uint8_t[]){__VA_ARGS__}, NULL)

static int same_pin(int y)
{
    return y;
}

static const ssd1331_panel_t plain_panel = {same_pin, {0x80, 0x80, 0x80}};

// Each pixel of the frame holds its own number.
static void set_up(void)
{
    ssd1331_reset(&chip);
    chip.supplied = true;
    for (int i = 0; i < PIXEL_COUNT; i++) {
        frame[2 * i] = (uint8_t)(i >> 8);
        frame[2 * i + 1] = (uint8_t)i;
    }
}

static void assert_shows_frame(view_t view)
{
    uint8_t shown[sizeof frame];
    ssd1331_render(&chip, &plain_panel, view, rgb);
    pixels_encode(PIXELS_BGR565, rgb, PIXEL_COUNT, shown);
    ck_assert_mem_eq(shown, frame, sizeof frame);
}

START_TEST(after_a_reset_it_is_upright_on_plain_glass_and_dark_until_given_a_supply)
{
    ssd1331_write_data(&chip, frame, sizeof frame);
    assert_shows_frame(VIEW_PIXELS);
    COMMANDS(0xAF);
    ck_assert(!ssd1331_is_lit(&chip));
    COMMANDS(0xAD, 0x8E, 0xAF);
    assert_shows_frame(VIEW_LIT);
}

START_TEST(every_remap_shows_each_pixel_exactly_once)
{
    uint8_t shown[sizeof frame];
    bool seen[PIXEL_COUNT] = {false};
    int count = 0;
    COMMANDS(0xA0, (uint8_t)(0x40 | _i), 0xA1, 0x05, 0xA2, 0x2B);
    ssd1331_write_data(&chip, frame, sizeof frame);
    ssd1331_render(&chip, &plain_panel, VIEW_PIXELS, rgb);
    pixels_encode(_i & 0x04 ? PIXELS_RGB565 : PIXELS_BGR565, rgb, PIXEL_COUNT, shown);
    for (int i = 0; i < PIXEL_COUNT; i++) {
        int number = shown[2 * i] << 8 | shown[2 * i + 1];
        if (number < PIXEL_COUNT && !seen[number]) {
            seen[number] = true;
            count++;
        }
    }
    ck_assert_int_eq(count, PIXEL_COUNT);
}

START_TEST(a_whole_frame_lands_as_its_bytes_would_one_by_one)
{
    static const struct {
        uint8_t commands[3], bytes_before;
    } cases[] = {
        {{0xE3, 0xE3, 0xE3}, 0},   {{0xE3, 0xE3, 0xE3}, 1}, {{0xE3, 0xE3, 0xE3}, 2},
        {{0xE3, 0xE3, 0xE3}, 192}, {{0xA0, 0x41, 0xE3}, 0}, {{0xA0, 0x00, 0xE3}, 0},
        {{0xA0, 0x80, 0xE3}, 0},   {{0x15, 0x01, 0x5F}, 0}, {{0x15, 0x00, 0x5E}, 0},
        {{0x75, 0x01, 0x3F}, 0},   {{0x75, 0x00, 0x3E}, 0},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        ssd1331_reset(&chip);
        ssd1331_write_commands(&chip, 0, cases[i].commands, sizeof cases[i].commands, NULL);
        ssd1331_write_data(&chip, frame, cases[i].bytes_before);
        ssd1331_t slow = chip;
        ssd1331_write_data(&chip, frame, sizeof frame);
        for (size_t at = 0; at < sizeof frame; at++)
            ssd1331_write_data(&slow, frame + at, 1);
        ck_assert_mem_eq(chip.ram, slow.ram, sizeof chip.ram);
        ck_assert(chip.column == slow.column && chip.row == slow.row);
    }
}

START_TEST(analogue_settings_are_kept)
{
    COMMANDS(0x8A, 0x4F, 0x8B, 0x74, 0x8C, 0x88, 0xB0, 0x0B, 0xB1, 0x17, 0xBB, 0x1D, 0xBE, 0x20);
    const uint8_t kept[] = {chip.precharge_speed[0],
                            chip.precharge_speed[1],
                            chip.precharge_speed[2],
                            chip.power_save,
                            chip.phases,
                            chip.precharge_level,
                            chip.vcomh};
    ck_assert_mem_eq(kept, "\x4F\x74\x88\x0B\x17\x1D\x20", sizeof kept);
}

START_TEST(a_scroll_comes_full_circle)
{
    ssd1331_write_data(&chip, frame, sizeof frame);
    COMMANDS(0x27, 0x03, 0x00, 0x40, 0x02, 0x00, 0x2F);
    for (int step = 0; step < 32; step++)
        ssd1331_scroll_step(&chip);
    assert_shows_frame(VIEW_PIXELS);
    ck_assert_uint_eq(chip.scroll_due / MILLISECONDS(1), 33 * 6 * 1000 / 102);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, NULL);
    tcase_add_test(tests, after_a_reset_it_is_upright_on_plain_glass_and_dark_until_given_a_supply);
    tcase_add_loop_test(tests, every_remap_shows_each_pixel_exactly_once, 0, 64);
    tcase_add_test(tests, a_whole_frame_lands_as_its_bytes_would_one_by_one);
    tcase_add_test(tests, analogue_settings_are_kept);
    tcase_add_test(tests, a_scroll_comes_full_circle);
}
