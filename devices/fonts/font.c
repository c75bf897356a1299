#include "devices/fonts/font.h"

bool font_pixel(const font_t *font, uint8_t character, int x, int y)
{
    int index = character - FONT_FIRST_CHARACTER;
    if (index < 0 || index >= FONT_CHARACTER_COUNT)
        return false;
    if (x < 0 || x >= font->width || y < 0 || y >= font->height)
        return false;
    return font->rows[index * font->height + y] & 0x80 >> x;
}
