// From RAM and registers to the picture on a panel.
#include <string.h>

#include "devices/chips/ssd1331/internal.h"

enum { DARK_ROW = -1, GREY_LEVELS = 64, HALF_OF_PINS = SSD1331_ROWS / 2 };

static int scan_line_of_pin(const ssd1331_t *chip, int pin)
{
    int line = chip->remap & REMAP_SWAP_COM_HALVES ? pin ^ HALF_OF_PINS : pin;
    if (chip->remap & REMAP_SPLIT_COM)
        line = line % HALF_OF_PINS * 2 + line / HALF_OF_PINS;
    return line;
}

static int ram_row_of_line(const ssd1331_t *chip, int line)
{
    int scanned = chip->remap & REMAP_REVERSE_SCAN ? chip->multiplex - line : line;
    int row = (scanned + chip->offset + SSD1331_ROWS) % SSD1331_ROWS;
    return row > chip->multiplex ? DARK_ROW : (row + chip->start_line) % SSD1331_ROWS;
}

// Gives a row of RAM as it is driven, still in RAM's format.
static void drive_row(const ssd1331_t *chip, int row, uint8_t driven[SSD1331_COLUMNS][2])
{
    if (row == DARK_ROW || chip->mode == MODE_ALL_OFF || chip->mode == MODE_ALL_ON) {
        bool white = row != DARK_ROW && chip->mode == MODE_ALL_ON;
        memset(driven, white ? 0xFF : 0, sizeof chip->ram[0]);
        return;
    }
    uint8_t inversion = chip->mode == MODE_INVERSE ? 0xFF : 0;
    for (int x = 0; x < SSD1331_COLUMNS; x++) {
        int column = chip->remap & REMAP_REVERSE_COLUMNS ? SSD1331_COLUMNS - 1 - x : x;
        driven[x][0] = chip->ram[row][column][0] ^ inversion;
        driven[x][1] = chip->ram[row][column][1] ^ inversion;
    }
}

// The table holds the odd levels, and each even one lies halfway.
static unsigned pulse_width(const ssd1331_t *chip, unsigned level)
{
    return (chip->grey_table[(level - 1) / 2] + chip->grey_table[level / 2]) / 2U;
}

// How each grey level of one channel looks. The linear table at full drive leaves it as it is.
static void light_levels(const ssd1331_t *chip, const ssd1331_panel_t *panel, int channel,
                         uint8_t looks[GREY_LEVELS])
{
    const uint8_t *contrast =
        chip->power == SSD1331_DISPLAY_DIM ? chip->dim.contrast : chip->contrast;
    unsigned drive = contrast[channel] * (chip->master_current + 1U);
    looks[0] = 0;
    for (unsigned level = 1; level < GREY_LEVELS; level++) {
        unsigned plain = channel == 1 ? level << 2 | level >> 4 : level / 2 << 3 | level >> 3;
        unsigned value = plain * pulse_width(chip, level) / (2 * level - 1);
        looks[level] = pixels_dim_channel((uint8_t)(value < 255 ? value : 255), drive,
                                          panel->white_contrast[channel] * 16U);
    }
}

static void apply_light(const ssd1331_t *chip, const ssd1331_panel_t *panel, uint8_t *rgb)
{
    for (int channel = 0; channel < SSD1331_CHANNELS; channel++) {
        uint8_t looks[GREY_LEVELS] = {0};
        if (ssd1331_is_lit(chip))
            light_levels(chip, panel, channel, looks);
        unsigned level_bits = channel == 1 ? 0x3F : 0x3E; // A and C have only the even levels
        for (int i = channel; i < SSD1331_ROWS * SSD1331_COLUMNS * 3; i += 3)
            rgb[i] = looks[rgb[i] >> 2 & level_bits];
    }
}

void ssd1331_render(const ssd1331_t *chip, const ssd1331_panel_t *panel, view_t view, uint8_t *rgb)
{
    pixel_format_t format = chip->remap & REMAP_SWAP_COLOURS ? PIXELS_RGB565 : PIXELS_BGR565;
    for (int y = 0; y < SSD1331_ROWS; y++) {
        uint8_t driven[SSD1331_COLUMNS][2];
        drive_row(chip, ram_row_of_line(chip, scan_line_of_pin(chip, panel->pin_of_row(y))),
                  driven);
        pixels_decode(format, (const uint8_t *)driven, SSD1331_COLUMNS,
                      rgb + y * SSD1331_COLUMNS * 3);
    }
    if (view == VIEW_LIT)
        apply_light(chip, panel, rgb);
}
