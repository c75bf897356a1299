// The four displays that a node can carry, and how their pixels lie in an image.
#pragma once

#include <stdbool.h>

#include "devices/pixels.h"

// These numbers are part of the stored format.
enum { CY7151_64X48, CY7151_96X64, CY7151_96X96, CY7151_128X128, CY7151_PANEL_COUNT };

enum { CY7151_MAX_IMAGE_SIZE = 128 * 128 * 2, CY7151_LAST_SLOT = 120 };

typedef struct {
    const char *product_id;
    int width, height;
    int last_slot;
    bool monochrome;
} cy7151_panel_t;

// What the specification leaves open. All zero is RGB565, high byte first, top row first.
typedef struct {
    bool blue_first, low_byte_first, bottom_row_first;
    bool low_bit_first, zero_is_lit; // monochrome
} cy7151_layout_t;

extern const cy7151_panel_t cy7151_panels[CY7151_PANEL_COUNT];

size_t cy7151_image_size(const cy7151_panel_t *panel);
pixel_format_t cy7151_pixel_format(const cy7151_panel_t *panel, cy7151_layout_t layout);
void cy7151_encode(const cy7151_panel_t *panel, cy7151_layout_t layout, const uint8_t *rgb,
                   uint8_t *image);
void cy7151_decode(const cy7151_panel_t *panel, cy7151_layout_t layout, const uint8_t *image,
                   uint8_t *rgb);
