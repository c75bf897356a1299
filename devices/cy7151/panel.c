#include "devices/cy7151/panel.h"

#include <string.h>

enum { MAX_ROW_SIZE = 128 * 2 };

const cy7151_panel_t cy7151_panels[] = {
    [CY7151_64X48] = {"CY-1011", 64, 48, CY7151_LAST_SLOT, .monochrome = true},
    [CY7151_96X64] = {"CY-1021", 96, 64, 40},
    [CY7151_96X96] = {"CY-1031", 96, 96, 24},
    [CY7151_128X128] = {"CY-5051", 128, 128, 15},
};

static size_t row_size(const cy7151_panel_t *panel)
{
    return pixels_size(panel->monochrome ? PIXELS_MONO : PIXELS_RGB565, (size_t)panel->width);
}

size_t cy7151_image_size(const cy7151_panel_t *panel)
{
    return row_size(panel) * (size_t)panel->height;
}

pixel_format_t cy7151_pixel_format(const cy7151_panel_t *panel, cy7151_layout_t layout)
{
    if (panel->monochrome)
        return PIXELS_MONO;
    if (layout.blue_first)
        return PIXELS_BGR565;
    return layout.low_byte_first ? PIXELS_RGB565_LE : PIXELS_RGB565;
}

static uint8_t reverse_bits(uint8_t byte)
{
    unsigned reversed = 0;
    for (int bit = 0; bit < 8; bit++)
        reversed = reversed << 1 | (byte >> bit & 1);
    return (uint8_t)reversed;
}

// Does, in either direction, what a layout asks beyond its pixel format.
static void copy_row(const cy7151_panel_t *panel, cy7151_layout_t layout, const uint8_t *from,
                     uint8_t *to)
{
    size_t size = row_size(panel);
    if (panel->monochrome) {
        for (size_t i = 0; i < size; i++) {
            uint8_t byte = layout.low_bit_first ? reverse_bits(from[i]) : from[i];
            to[i] = layout.zero_is_lit ? (uint8_t)~byte : byte;
        }
        return;
    }
    if (cy7151_pixel_format(panel, layout) != PIXELS_BGR565 || !layout.low_byte_first) {
        memcpy(to, from, size);
        return;
    }
    for (size_t i = 0; i < size; i++)
        to[i] = from[i ^ 1];
}

static size_t row_offset(const cy7151_panel_t *panel, cy7151_layout_t layout, int y)
{
    return row_size(panel) * (size_t)(layout.bottom_row_first ? panel->height - 1 - y : y);
}

void cy7151_encode(const cy7151_panel_t *panel, cy7151_layout_t layout, const uint8_t *rgb,
                   uint8_t *image)
{
    size_t width = (size_t)panel->width;
    uint8_t row[MAX_ROW_SIZE] = {0};
    for (int y = 0; y < panel->height; y++, rgb += width * 3) {
        pixels_encode(cy7151_pixel_format(panel, layout), rgb, width, row);
        copy_row(panel, layout, row, image + row_offset(panel, layout, y));
    }
}

void cy7151_decode(const cy7151_panel_t *panel, cy7151_layout_t layout, const uint8_t *image,
                   uint8_t *rgb)
{
    size_t width = (size_t)panel->width;
    uint8_t row[MAX_ROW_SIZE] = {0};
    for (int y = 0; y < panel->height; y++, rgb += width * 3) {
        copy_row(panel, layout, image + row_offset(panel, layout, y), row);
        pixels_decode(cy7151_pixel_format(panel, layout), row, width, rgb);
    }
}
