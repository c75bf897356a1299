#include "devices/pixels.h"

#include <stdbool.h>
#include <string.h>

size_t pixels_size(pixel_format_t format, size_t count)
{
    if (format == PIXELS_MONO)
        return (count + 7) / 8;
    return format == PIXELS_GREY4 ? (count + 1) / 2 : count * 2;
}

// BT.601 weights that add up to 256, so a grey keeps its value.
static unsigned luma(const uint8_t *rgb)
{
    return (77U * rgb[0] + 150U * rgb[1] + 29U * rgb[2]) >> 8;
}

static void encode_565(pixel_format_t format, const uint8_t *rgb, size_t count, uint8_t *raw)
{
    size_t top = format == PIXELS_BGR565 ? 2 : 0;
    size_t high = format == PIXELS_RGB565_LE ? 1 : 0;
    for (size_t i = 0; i < count; i++, rgb += 3, raw += 2) {
        raw[high] = (uint8_t)((rgb[top] & 0xF8) | rgb[1] >> 5);
        raw[1 - high] = (uint8_t)((rgb[1] & 0x1C) << 3 | rgb[2 - top] >> 3);
    }
}

static void decode_565(pixel_format_t format, const uint8_t *raw, size_t count, uint8_t *rgb)
{
    size_t top = format == PIXELS_BGR565 ? 2 : 0;
    size_t high = format == PIXELS_RGB565_LE ? 1 : 0;
    for (size_t i = 0; i < count; i++, rgb += 3, raw += 2) {
        unsigned word = (unsigned)raw[high] << 8 | raw[1 - high];
        unsigned first = word >> 11, green = word >> 5 & 0x3F, last = word & 0x1F;
        rgb[top] = (uint8_t)(first << 3 | first >> 2);
        rgb[1] = (uint8_t)(green << 2 | green >> 4);
        rgb[2 - top] = (uint8_t)(last << 3 | last >> 2);
    }
}

static bool is_grey(pixel_format_t format)
{
    return format == PIXELS_MONO || format == PIXELS_GREY4;
}

void pixels_encode(pixel_format_t format, const uint8_t *rgb, size_t count, uint8_t *raw)
{
    if (!is_grey(format)) {
        encode_565(format, rgb, count, raw);
        return;
    }
    size_t bits = format == PIXELS_MONO ? 1 : 4;
    memset(raw, 0, pixels_size(format, count));
    for (size_t i = 0; i < count; i++) {
        unsigned level = luma(rgb + i * 3) >> (8 - bits);
        raw[i * bits / 8] |= (uint8_t)(level << (8 - bits - i * bits % 8));
    }
}

void pixels_decode(pixel_format_t format, const uint8_t *raw, size_t count, uint8_t *rgb)
{
    if (!is_grey(format)) {
        decode_565(format, raw, count, rgb);
        return;
    }
    size_t bits = format == PIXELS_MONO ? 1 : 4;
    unsigned top_level = (1U << bits) - 1;
    for (size_t i = 0; i < count; i++) {
        unsigned level = (unsigned)raw[i * bits / 8] >> (8 - bits - i * bits % 8) & top_level;
        memset(rgb + i * 3, (int)(level * (255 / top_level)), 3);
    }
}

void pixels_reduce(pixel_format_t format, uint8_t *rgb, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t raw[2];
        pixels_encode(format, rgb + i * 3, 1, raw);
        pixels_decode(format, raw, 1, rgb + i * 3);
    }
}

// The square root of level / full, in 256ths: a gamma of 2 is near enough to a monitor's.
static unsigned perceived_gain(unsigned level, unsigned full)
{
    if (level >= full)
        return 256;
    uint64_t square = ((uint64_t)level << 16) / full;
    unsigned root = 0;
    for (unsigned bit = 128; bit > 0; bit >>= 1) {
        if ((uint64_t)(root | bit) * (root | bit) <= square)
            root |= bit;
    }
    return root;
}

uint8_t pixels_dim_channel(uint8_t value, unsigned level, unsigned full)
{
    return (uint8_t)(value * perceived_gain(level, full) >> 8);
}

void pixels_dim(uint8_t *rgb, size_t count, unsigned level, unsigned full)
{
    unsigned gain = perceived_gain(level, full);
    if (gain == 256)
        return;
    for (size_t i = 0; i < count * 3; i++)
        rgb[i] = (uint8_t)(rgb[i] * gain >> 8);
}
