#include "devices/pixels.h"
#include "tests/unit/unit.h"

START_TEST(each_format_lays_its_bits_out_as_its_manual_does)
{
    const uint8_t red_green[] = {255, 0, 0, 0, 255, 0};
    uint8_t raw[4];
    pixels_encode(PIXELS_RGB565, red_green, 2, raw);
    ck_assert_mem_eq(raw, "\xF8\x00\x07\xE0", 4);
    pixels_encode(PIXELS_RGB565_LE, red_green, 2, raw);
    ck_assert_mem_eq(raw, "\x00\xF8\xE0\x07", 4);
    pixels_encode(PIXELS_BGR565, red_green, 2, raw);
    ck_assert_mem_eq(raw, "\x00\x1F\x07\xE0", 4);

    const uint8_t greys[] = {0xCC, 0xCC, 0xCC, 0x33, 0x33, 0x33};
    pixels_encode(PIXELS_GREY4, greys, 2, raw);
    ck_assert_uint_eq(raw[0], 0xC3);
    pixels_encode(PIXELS_MONO, greys, 2, raw);
    ck_assert_uint_eq(raw[0], 0x80);
}

START_TEST(channels_drop_low_bits_and_repeat_top_ones)
{
    uint8_t rgb[] = {0x87, 0x83, 0x0F};
    pixels_reduce(PIXELS_RGB565, rgb, 1);
    ck_assert_mem_eq(rgb, "\x84\x82\x08", 3);
}

START_TEST(every_raw_value_survives_decoding_and_encoding)
{
    static uint8_t raw[65536 * 2], again[sizeof raw], rgb[65536 * 3];
    for (size_t i = 0; i < sizeof raw; i++)
        raw[i] = (uint8_t)(i % 2 ? i >> 9 : i >> 1);
    pixel_format_t format = (pixel_format_t)_i;
    pixels_decode(format, raw, 65536, rgb);
    pixels_encode(format, rgb, 65536, again);
    ck_assert_mem_eq(raw, again, pixels_size(format, 65536));
}

START_TEST(a_quarter_of_the_light_is_half_the_value)
{
    ck_assert_uint_eq(pixels_dim_channel(200, 4, 16), 100);
    ck_assert_uint_eq(pixels_dim_channel(255, 16, 16), 255);
    ck_assert_uint_eq(pixels_dim_channel(255, 0, 16), 0);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_format_lays_its_bits_out_as_its_manual_does);
    tcase_add_test(tests, channels_drop_low_bits_and_repeat_top_ones);
    tcase_add_loop_test(tests, every_raw_value_survives_decoding_and_encoding, 0, PIXELS_GREY4 + 1);
    tcase_add_test(tests, a_quarter_of_the_light_is_half_the_value);
}
