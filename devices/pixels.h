// The panels' pixel formats. "rgb" is always three bytes a pixel, rows from the top left.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef enum {
    PIXELS_RGB565,    // high byte first
    PIXELS_RGB565_LE, // low byte first
    PIXELS_BGR565,    // high byte first; red is 001F
    PIXELS_MONO,      // eight pixels a byte, high bit leftmost; lit from half brightness up
    PIXELS_GREY4,     // two pixels a byte, high nibble leftmost
} pixel_format_t;

// Bytes that `count` pixels take.
size_t pixels_size(pixel_format_t format, size_t count);

// Channels narrow by dropping their low bits, and widen by repeating their top bits.
void pixels_encode(pixel_format_t format, const uint8_t *rgb, size_t count, uint8_t *raw);
void pixels_decode(pixel_format_t format, const uint8_t *raw, size_t count, uint8_t *rgb);

// Replaces each pixel with the nearest that the format can hold.
void pixels_reduce(pixel_format_t format, uint8_t *rgb, size_t count);

// Makes the picture look as it would with `level` parts in `full` of its light.
void pixels_dim(uint8_t *rgb, size_t count, unsigned level, unsigned full);

// The 8-bit value that looks like `value` driven at `level` parts in `full`. Screens are viewed
// through a monitor's gamma, so half the light is well above half the value.
uint8_t pixels_dim_channel(uint8_t value, unsigned level, unsigned full);
