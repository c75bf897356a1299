// The colour in which a screen's pixel is shown.
#pragma once

#include <stdint.h>

// 0xRRGGBB. `tint` is the screen's.
static inline uint32_t tinted(const uint8_t *rgb, uint32_t tint)
{
    if (!tint)
        return (uint32_t)rgb[0] << 16 | (uint32_t)rgb[1] << 8 | rgb[2];
    return rgb[0] * (tint >> 16 & 0xFF) / 255 << 16 | rgb[1] * (tint >> 8 & 0xFF) / 255 << 8 |
           rgb[2] * (tint & 0xFF) / 255;
}
