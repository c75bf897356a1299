// The drawing commands. Their first four arguments are two corners, both included.
#include <string.h>

#include "devices/chips/ssd1331/internal.h"

enum { X0, Y0, X1, Y1, AFTER_CORNERS };

static int distance(int from, int to)
{
    return from < to ? to - from : from - to;
}

// The nearest whole position, `step` parts in `steps` of the way. A tie goes towards `to`.
static int interpolate(int from, int to, int step, int steps)
{
    int moved = steps ? (2 * distance(from, to) * step + steps) / (2 * steps) : 0;
    return from < to ? from + moved : from - moved;
}

void ssd1331_draw_line(ssd1331_t *chip, const uint8_t *args)
{
    int width = distance(args[X0], args[X1]), height = distance(args[Y0], args[Y1]);
    int steps = width > height ? width : height;
    for (int step = 0; step <= steps; step++)
        ram_write(chip, interpolate(args[X0], args[X1], step, steps),
                  interpolate(args[Y0], args[Y1], step, steps),
                  colour_from_bytes(args + AFTER_CORNERS));
}

void ssd1331_draw_rectangle(ssd1331_t *chip, const uint8_t *args)
{
    uint16_t outline = colour_from_bytes(args + AFTER_CORNERS);
    uint16_t fill = colour_from_bytes(args + AFTER_CORNERS + SSD1331_CHANNELS);
    for (int y = args[Y0]; y <= args[Y1]; y++) {
        for (int x = args[X0]; x <= args[X1]; x++) {
            if (x == args[X0] || x == args[X1] || y == args[Y0] || y == args[Y1])
                ram_write(chip, x, y, outline);
            else if (chip->graphics_options & OPTION_FILL)
                ram_write(chip, x, y, fill);
        }
    }
}

bool ssd1331_copy_overlaps(const uint8_t *args)
{
    return distance(args[X0], args[AFTER_CORNERS]) <= args[X1] - args[X0] &&
           distance(args[Y0], args[AFTER_CORNERS + 1]) <= args[Y1] - args[Y0];
}

void ssd1331_copy_window(ssd1331_t *chip, const uint8_t *args)
{
    const ssd1331_t before = *chip, *source = chip->copy_smears ? chip : &before;
    int right = args[AFTER_CORNERS] - args[X0], down = args[AFTER_CORNERS + 1] - args[Y0];
    uint16_t inversion = chip->graphics_options & OPTION_INVERT_COPIES ? 0xFFFF : 0;
    for (int y = args[Y0]; y <= args[Y1] && y + down < SSD1331_ROWS; y++) {
        for (int x = args[X0]; x <= args[X1] && x + right < SSD1331_COLUMNS; x++)
            ram_write(chip, x + right, y + down, ram_read(source, x, y) ^ inversion);
    }
}

static unsigned dim_grey(unsigned level)
{
    return level <= 15 ? level : level / 4;
}

void ssd1331_dim_window(ssd1331_t *chip, const uint8_t *args)
{
    for (int y = args[Y0]; y <= args[Y1]; y++) {
        for (int x = args[X0]; x <= args[X1]; x++) {
            unsigned colour = ram_read(chip, x, y);
            ram_write(chip, x, y,
                      pack_colour(dim_grey(colour >> 11 << 1) >> 1, dim_grey(colour >> 5 & 0x3F),
                                  dim_grey((colour & 0x1F) << 1) >> 1));
        }
    }
}

void ssd1331_clear_window(ssd1331_t *chip, const uint8_t *args)
{
    size_t width = (size_t)args[X1] - args[X0] + 1;
    for (int y = args[Y0]; y <= args[Y1]; y++)
        memset(chip->ram[y][args[X0]], 0, width * sizeof chip->ram[0][0]);
}

void ssd1331_undo_remap(ssd1331_t *chip, unsigned changed)
{
    const ssd1331_t before = *chip;
    for (int y = 0; y < SSD1331_ROWS; y++) {
        for (int x = 0; x < SSD1331_COLUMNS; x++) {
            uint16_t colour =
                ram_read(&before, changed & REMAP_REVERSE_COLUMNS ? SSD1331_COLUMNS - 1 - x : x, y);
            if (changed & REMAP_SWAP_COLOURS)
                colour = pack_colour(colour & 0x1FU, colour >> 5 & 0x3FU, colour >> 11U);
            ram_write(chip, x, y, colour);
        }
    }
}
