// What the SSD1331's own files share.
#pragma once

#include "devices/chips/ssd1331/ssd1331.h"

enum {
    REMAP_VERTICAL = 1 << 0,
    REMAP_REVERSE_COLUMNS = 1 << 1,
    REMAP_SWAP_COLOURS = 1 << 2,
    REMAP_SWAP_COM_HALVES = 1 << 3,
    REMAP_REVERSE_SCAN = 1 << 4,
    REMAP_SPLIT_COM = 1 << 5,
    REMAP_DEPTH_SHIFT = 6,
};

// A pixel takes one byte more than its depth's number.
enum { DEPTH_256, DEPTH_65K, DEPTH_65K_FORMAT_2 };

enum { MODE_NORMAL = 0xA4, MODE_ALL_ON, MODE_ALL_OFF, MODE_INVERSE };
enum { UNLOCKED = 0x12, LOCKED = 0x16 };
enum { EXTERNAL_VCC = 0x8E, NO_EXTERNAL_VCC = 0x8F };
enum { OPTION_FILL = 1 << 0, OPTION_INVERT_COPIES = 1 << 4 };

static inline uint16_t pack_colour(unsigned c5, unsigned b6, unsigned a5)
{
    return (uint16_t)(c5 << 11 | b6 << 5 | a5);
}

// From three bytes C, B and A, of which C and A use bits 5:1.
static inline uint16_t colour_from_bytes(const uint8_t *bytes)
{
    return pack_colour(bytes[0] >> 1 & 0x1F, bytes[1] & 0x3F, bytes[2] >> 1 & 0x1F);
}

static inline uint16_t ram_read(const ssd1331_t *chip, int x, int y)
{
    return (uint16_t)(chip->ram[y][x][0] << 8 | chip->ram[y][x][1]);
}

static inline void ram_write(ssd1331_t *chip, int x, int y, uint16_t colour)
{
    chip->ram[y][x][0] = (uint8_t)(colour >> 8);
    chip->ram[y][x][1] = (uint8_t)colour;
}

void ssd1331_use_linear_greys(ssd1331_t *chip);
void ssd1331_start_scroll(ssd1331_t *chip, nanos_t now);

// Each takes its command's arguments, already checked.
void ssd1331_draw_line(ssd1331_t *chip, const uint8_t *args);
void ssd1331_draw_rectangle(ssd1331_t *chip, const uint8_t *args);
void ssd1331_copy_window(ssd1331_t *chip, const uint8_t *args);
void ssd1331_dim_window(ssd1331_t *chip, const uint8_t *args);
void ssd1331_clear_window(ssd1331_t *chip, const uint8_t *args);
bool ssd1331_copy_overlaps(const uint8_t *args);

// The remap is applied as the RAM is scanned. For a chip that applies it on writing, this
// rearranges the RAM so that the picture stays when these bits change.
void ssd1331_undo_remap(ssd1331_t *chip, unsigned changed);
