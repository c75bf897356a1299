// From the RAM to the pins: what each one drives, and how brightly.
#include <string.h>

#include "devices/chips/ssd0323/internal.h"

enum { WHITE = 15 };

bool ssd0323_is_on(const ssd0323_t *chip)
{
    return chip->registers.power == POWER_ON;
}

const char *ssd0323_darkness(const ssd0323_t *chip)
{
    if (!ssd0323_is_on(chip))
        return "the display is off; send display-on (AF)";
    if (chip->registers.contrast == 0)
        return "the display is dimmed to nothing; set a contrast (81) above 00";
    if (chip->registers.mode == MODE_ALL_ON || chip->registers.mode == MODE_ALL_OFF)
        return "all-on (A5) or all-off (A6) hides the picture; send normal-display (A4)";
    return NULL;
}

// Each level's pulse width plus one, which makes the reset table proportional to the level.
static void pulse_lengths(const uint8_t *table, unsigned lengths[16])
{
    lengths[0] = 0;
    lengths[1] = table[0] + 1U;
    for (int level = 2; level <= WHITE; level++)
        lengths[level] = lengths[level - 1] + (table[level / 2] >> level % 2 * 4 & 7U) + 1;
}

void ssd0323_shades(const ssd0323_t *chip, view_t view, uint8_t shades[16])
{
    const ssd0323_registers_t *registers = &chip->registers;
    unsigned drive = (unsigned)registers->contrast << (registers->current - CURRENT_QUARTER);
    unsigned full_drive = CONTRAST_FULL * 4, lengths[16];
    if (!ssd0323_is_on(chip))
        drive = 0;
    pulse_lengths(registers->grey_table, lengths);
    for (unsigned level = 0; level <= WHITE; level++) {
        unsigned plain = 17 * level, tabled = 255 * lengths[level] / lengths[WHITE];
        // A table gives a level tabled / plain of its light. Dimming cannot brighten, so this
        // starts from the larger of the two, which comes to the same.
        unsigned high = plain > tabled ? plain : tabled, low = plain + tabled - high;
        shades[level] = view == VIEW_LIT
                            ? pixels_dim_channel((uint8_t)high, low * drive, high * full_drive)
                            : (uint8_t)plain;
    }
}

// The RAM row that a COM pin shows, or -1 if the pin is dark.
static int row_on_pin(const ssd0323_registers_t *registers, int pin, int glass_rows)
{
    enum { HALF = SSD0323_ROWS / 2 };
    int line = pin;
    if (registers->remap & REMAP_SPLIT_COM)
        line = pin < HALF ? 2 * pin : 2 * (pin - HALF) + 1;
    if (registers->remap & REMAP_REVERSE_COM)
        line = SSD0323_ROWS - 1 - line;
    int row = (line + registers->offset) % SSD0323_ROWS;
    // No one rule for the dark rows fits the offsets of all the drivers that scan forwards, and
    // each of those lights all its glass.
    bool fills_glass =
        !(registers->remap & REMAP_REVERSE_COM) && registers->multiplex + 1 >= glass_rows;
    return row > registers->multiplex && !fills_glass
               ? -1
               : (row + registers->start_line) % SSD0323_ROWS;
}

static uint8_t apply_mode(uint8_t mode, uint8_t cell)
{
    if (mode == MODE_ALL_ON)
        return 0xFF;
    if (mode == MODE_ALL_OFF)
        return 0;
    return mode == MODE_INVERSE ? (uint8_t)~cell : cell;
}

void ssd0323_scan(const ssd0323_t *chip, int pin, int glass_rows,
                  uint8_t levels[SSD0323_COLUMNS * 2])
{
    const ssd0323_registers_t *registers = &chip->registers;
    int row = row_on_pin(registers, pin, glass_rows);
    if (row < 0) {
        memset(levels, 0, SSD0323_COLUMNS * 2);
        return;
    }
    int high = registers->remap & REMAP_HIGH_NIBBLE_LEFT ? 0 : 1;
    for (int pair = 0; pair < SSD0323_COLUMNS; pair++) {
        int column = registers->remap & REMAP_REVERSE_COLUMNS ? SSD0323_COLUMNS - 1 - pair : pair;
        uint8_t cell = apply_mode(registers->mode, chip->ram[row][column]);
        levels[2 * pair + high] = cell >> 4;
        levels[2 * pair + 1 - high] = cell & 0x0F;
    }
}
