// Bitmap fonts for the characters 20 to 7F.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { FONT_FIRST_CHARACTER = 0x20, FONT_CHARACTER_COUNT = 96 };

typedef struct {
    int width, height;
    const uint8_t *rows; // `height` bytes a character, top row first, high bit leftmost
} font_t;

extern const font_t font_5x8, font_8x10, font_8x16;

// False outside the cell, and for a character that the font lacks.
bool font_pixel(const font_t *font, uint8_t character, int x, int y);
