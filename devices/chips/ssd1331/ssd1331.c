// Reset, and the path from data bytes to RAM.
#include <string.h>

#include "devices/chips/ssd1331/internal.h"

void ssd1331_use_linear_greys(ssd1331_t *chip)
{
    for (int i = 0; i < SSD1331_GREY_ENTRIES; i++)
        chip->grey_table[i] = (uint8_t)(4 * i + 1);
}

void ssd1331_reset(ssd1331_t *chip)
{
    *chip = (ssd1331_t){
        .columns.end = SSD1331_COLUMNS - 1,
        .rows.end = SSD1331_ROWS - 1,
        .remap = DEPTH_65K << REMAP_DEPTH_SHIFT,
        .multiplex = SSD1331_ROWS - 1,
        .lock = UNLOCKED,
        .mode = MODE_NORMAL,
        .power = SSD1331_DISPLAY_OFF,
        .contrast = {0x80, 0x80, 0x80},
        .master_current = 0x0F,
        .configuration = NO_EXTERNAL_VCC,
        .precharge_speed = {0x80, 0x80, 0x80},
        .precharge_level = 0x3E,
        .vcomh = 0x3E,
        .phases = 0x74,
        .clock = 0xD0,
        .power_save = 0x1A,
        .scroll_due = NEVER,
    };
    ssd1331_use_linear_greys(chip);
}

bool ssd1331_is_lit(const ssd1331_t *chip)
{
    return chip->power != SSD1331_DISPLAY_OFF && chip->external_vcc && chip->supplied;
}

const char *ssd1331_darkness(const ssd1331_t *chip)
{
    const uint8_t *contrast =
        chip->power == SSD1331_DISPLAY_DIM ? chip->dim.contrast : chip->contrast;
    if (!chip->external_vcc)
        return "the chip's supply is deselected; send its commands AD 8E and AF";
    if ((contrast[0] | contrast[1] | contrast[2]) == 0)
        return "the display is dimmed to nothing; raise the chip's contrasts (81 to 83, or AB)";
    if (chip->mode == MODE_ALL_ON || chip->mode == MODE_ALL_OFF)
        return "the chip's all-on (A5) or all-off (A6) hides the picture; send its command A4";
    return NULL;
}

void ssd1331_check_unlocked(const ssd1331_t *chip, device_io_t *io, const char *what)
{
    if (chip->lock == LOCKED)
        diagnose(io, "chip-locked",
                 "the SSD1331 is locked, so it ignored %s; unlock it with its command FD 12", what);
}

// Widens a channel by copying its top bit into each missing low bit.
static unsigned widen(unsigned value, unsigned bits, unsigned wanted)
{
    unsigned missing = wanted - bits;
    return value << missing | (value >> (bits - 1) ? (1U << missing) - 1 : 0);
}

static uint16_t decode_pixel(int depth, const uint8_t *bytes)
{
    if (depth == DEPTH_256)
        return pack_colour(widen(bytes[0] >> 5, 3, 5), widen(bytes[0] >> 2 & 7, 3, 6),
                           widen(bytes[0] & 3, 2, 5));
    return depth == DEPTH_65K ? (uint16_t)(bytes[0] << 8 | bytes[1]) : colour_from_bytes(bytes);
}

// True if it wrapped.
static bool step_within(uint8_t *position, ssd1331_range_t range)
{
    bool wraps = *position >= range.end;
    *position = wraps ? range.start : *position + 1;
    return wraps;
}

static void advance_pointer(ssd1331_t *chip)
{
    if (chip->remap & REMAP_VERTICAL) {
        if (step_within(&chip->row, chip->rows))
            step_within(&chip->column, chip->columns);
    } else if (step_within(&chip->column, chip->columns)) {
        step_within(&chip->row, chip->rows);
    }
}

// Whether a screenful of bytes would land in RAM just as they come.
static bool takes_plain_frame(const ssd1331_t *chip)
{
    return chip->remap >> REMAP_DEPTH_SHIFT == DEPTH_65K && !(chip->remap & REMAP_VERTICAL) &&
           chip->column == 0 && chip->row == 0 && chip->pixel_size == 0 &&
           chip->columns.end == SSD1331_COLUMNS - 1 && chip->rows.end == SSD1331_ROWS - 1;
}

void ssd1331_write_data(ssd1331_t *chip, const uint8_t *bytes, size_t size)
{
    if (chip->lock == LOCKED)
        return;
    if (size == sizeof chip->ram && takes_plain_frame(chip)) {
        memcpy(chip->ram, bytes, size);
        return;
    }
    int depth = chip->remap >> REMAP_DEPTH_SHIFT;
    for (size_t i = 0; i < size; i++) {
        chip->pixel_bytes[chip->pixel_size++] = bytes[i];
        if (chip->pixel_size <= depth)
            continue;
        chip->pixel_size = 0;
        ram_write(chip, chip->column, chip->row, decode_pixel(depth, chip->pixel_bytes));
        advance_pointer(chip);
    }
}
