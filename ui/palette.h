// Chooses the few colours that best stand for many.
#pragma once

#include <stddef.h>
#include <stdint.h>

// Fills `palette` with at most `limit` (up to 256) colours, and `indexes` with each pixel's.
// Colours are 0xRRGGBB, and stay exact if they are few enough. Returns how many there are.
size_t palette_choose(const uint32_t *pixels, size_t count, size_t limit, uint32_t *palette,
                      uint8_t *indexes);
