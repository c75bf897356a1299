#include <string.h>
#include <zlib.h>

#include "sim/base/memory.h"
#include "sim/files/picture/picture.h"
#include "tests/unit/unit.h"

#define RED 255, 0, 0, 255
#define GREEN 0, 255, 0, 255
#define BLUE 0, 0, 255, 255
#define CLEAR 0, 0, 0, 0
#define PIXELS(...) ((const uint8_t[]){__VA_ARGS__})

static void expect_frame(picture_reader_t *reader, const uint8_t pixels[8], int delay_ms)
{
    rgba_picture_t frame;
    problem_t problem = {""};
    ck_assert_msg(picture_reader_next_rgba(reader, &frame, &problem) == FRAME_READ, "%s",
                  problem.text);
    for (int at = 0; at < 8; at += 4) {
        if (frame.rgba[at + 3] == 0) // an unseen pixel may have any colour
            memset(frame.rgba + at, 0, 3);
    }
    ck_assert_mem_eq(frame.rgba, pixels, 8);
    ck_assert_int_eq(picture_reader_delay_ms(reader), delay_ms);
    rgba_free(&frame);
}

static void expect_end(picture_reader_t *reader, frame_status_t status)
{
    ck_assert_int_eq(picture_reader_next_rgba(reader, &(rgba_picture_t){0}, &(problem_t){0}),
                     status);
    picture_reader_close(reader);
}

static const char *const samples[] = {"tests/samples/animations/three.gif",
                                      "tests/samples/animations/three.png",
                                      "tests/samples/animations/three.webp"};

START_TEST(an_animation_keeps_its_transparency_delays_and_plays)
{
    problem_t problem = {""};
    picture_reader_t *reader = picture_reader_open(samples[_i], &(int){0}, &(int){0}, &problem);
    ck_assert_msg(reader != NULL, "%s", problem.text);
    ck_assert_int_eq(picture_reader_plays(reader), 2);
    expect_frame(reader, PIXELS(RED, CLEAR), 30);
    expect_frame(reader, PIXELS(GREEN, CLEAR), 100); // stored as 10
    expect_frame(reader, PIXELS(GREEN, BLUE), 250);
    expect_end(reader, FRAME_NONE_LEFT);
}
END_TEST

static void add_number(buffer_t *out, size_t number)
{
    for (int shift = 24; shift >= 0; shift -= 8)
        buffer_append(out, &(uint8_t){(uint8_t)(number >> shift)}, 1);
}

static void add_chunk(buffer_t *png, const char *type, const uint8_t *data, size_t size)
{
    add_number(png, size);
    buffer_append(png, type, 4);
    buffer_append(png, data, size);
    add_number(png, crc32_z(0, png->data + png->size - size - 4, size + 4));
}

static void add_pixels(buffer_t *png, const char *type, const uint8_t *pixels, size_t count)
{
    uint8_t row[9] = {0}, packed[64] = {0};
    uLongf size = sizeof packed - 4;
    size_t sequence = *type == 'f' ? 4 : 0;
    memcpy(row + 1, pixels, count * 4);
    compress(packed + sequence, &size, row, 1 + count * 4);
    add_chunk(png, type, packed, sequence + size);
}

enum { KEEP, WIPE, RESTORE };
enum { REPLACE, BLEND };

// One pixel, for a third of a second.
static void add_frame(buffer_t *png, uint8_t left, const uint8_t *pixel, uint8_t disposal,
                      uint8_t blending)
{
    uint8_t control[26] = {[7] = 1, [11] = 1, [15] = left, [21] = 1, [23] = 3, disposal, blending};
    add_chunk(png, "fcTL", control, sizeof control);
    add_pixels(png, "fdAT", pixel, 1);
}

// Two pixels wide, with a still picture that is no frame.
static buffer_t start_png(const uint8_t still[8])
{
    buffer_t png = {0};
    buffer_append_text(&png, "\x89PNG\r\n\x1A\n");
    add_chunk(&png, "IHDR", PIXELS(0, 0, 0, 2, 0, 0, 0, 1, 8, 6, 0, 0, 0), 13);
    add_chunk(&png, "acTL", PIXELS(0, 0, 0, 5, 0, 0, 0, 0), 8);
    add_pixels(&png, "IDAT", still, 2);
    return png;
}

static picture_reader_t *finish_png(buffer_t *png)
{
    add_chunk(png, "IEND", PIXELS(0), 0);
    return picture_reader_take("a.png", png, &(int){0}, &(int){0}, &(problem_t){0});
}

START_TEST(png_frames_blend_and_dispose_as_the_standard_says)
{
    buffer_t png = start_png(PIXELS(BLUE, BLUE));
    add_frame(&png, 0, PIXELS(RED), KEEP, REPLACE);
    add_frame(&png, 0, PIXELS(0, 0, 255, 51), RESTORE, BLEND);
    add_frame(&png, 1, PIXELS(0, 255, 0, 51), WIPE, BLEND);
    add_frame(&png, 0, PIXELS(0, 0, 255, 51), KEEP, REPLACE);
    add_frame(&png, 2, PIXELS(RED), KEEP, REPLACE); // outside
    picture_reader_t *reader = finish_png(&png);
    ck_assert_int_eq(picture_reader_plays(reader), 0);
    expect_frame(reader, PIXELS(RED, CLEAR), 333);
    expect_frame(reader, PIXELS(204, 0, 51, 255, CLEAR), 333);
    expect_frame(reader, PIXELS(RED, 0, 255, 0, 51), 333);
    expect_frame(reader, PIXELS(0, 0, 255, 51, CLEAR), 333);
    expect_end(reader, FRAME_FAILED);
}
END_TEST

START_TEST(scaling_a_still_takes_no_colour_from_unseen_pixels)
{
    buffer_t png = start_png(PIXELS(RED, 0, 255, 0, 0));
    add_frame(&png, 0, PIXELS(BLUE), KEEP, REPLACE);
    picture_reader_t *reader = finish_png(&png);
    ck_assert(picture_reader_skip_png_frames(reader));
    picture_reader_resize(reader, 1, 2);
    expect_frame(reader, PIXELS(255, 0, 0, 128, 255, 0, 0, 128), 0);
    expect_end(reader, FRAME_NONE_LEFT);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_animation_keeps_its_transparency_delays_and_plays, 0,
                        COUNT_OF(samples));
    tcase_add_test(tests, png_frames_blend_and_dispose_as_the_standard_says);
    tcase_add_test(tests, scaling_a_still_takes_no_colour_from_unseen_pixels);
}
