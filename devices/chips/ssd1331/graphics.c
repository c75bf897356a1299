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

// The source is read whole before anything is written, so the two may overlap.
void ssd1331_copy_window(ssd1331_t *chip, const uint8_t *args)
{
    const ssd1331_t before = *chip;
    int right = args[AFTER_CORNERS] - args[X0], down = args[AFTER_CORNERS + 1] - args[Y0];
    uint16_t inversion = chip->graphics_options & OPTION_INVERT_COPIES ? 0xFFFF : 0;
    for (int y = args[Y0]; y <= args[Y1] && y + down < SSD1331_ROWS; y++) {
        for (int x = args[X0]; x <= args[X1] && x + right < SSD1331_COLUMNS; x++)
            ram_write(chip, x + right, y + down, ram_read(&before, x, y) ^ inversion);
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
