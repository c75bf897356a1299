// The Solomon Systech SSD1331: a 96 x 64 x 16-bit OLED controller, on a write-only bus.
//
// Not modelled: reads, the time that drawing commands take, and any effect of the precharge,
// VCOMH, phase, oscillator and power-save settings, which are checked and kept.
#pragma once

#include "devices/chips/assumptions.h"
#include "devices/device.h"

// Its own row in a device's table of assumptions.
enum { SSD1331_KEEPS_ITS_PLACE = CHIP_ASSUMPTION_COUNT, SSD1331_ASSUMPTION_COUNT };

enum {
    SSD1331_COLUMNS = 96,
    SSD1331_ROWS = 64,
    SSD1331_CHANNELS = 3, // colours A, B and C
    SSD1331_GREY_ENTRIES = 32,
};

// The opcodes that firmware sends by itself.
enum {
    SSD1331_SET_COLUMNS = 0x15,
    SSD1331_SET_ROWS = 0x75,
    SSD1331_MASTER_CURRENT = 0x87,
    SSD1331_DISPLAY_DIM = 0xAC,
    SSD1331_DISPLAY_OFF = 0xAE,
    SSD1331_DISPLAY_ON = 0xAF,
};

// The codes that a transfer can raise, for a descriptor's list.
#define SSD1331_DIAGNOSTICS                                                                        \
    "bad-argument", "unknown-command", "incomplete-command", "chip-locked", "no-external-vcc"

// How a module's glass is wired to the chip. Colour A is red and C is blue.
typedef struct {
    int (*pin_of_row)(int y);
    uint8_t white_contrast[SSD1331_CHANNELS]; // the contrast that gives full white
} ssd1331_panel_t;

// A command with several arguments stores them in order, so each struct is one command's bytes.
typedef struct {
    uint8_t start, end;
} ssd1331_range_t;

typedef struct {
    uint8_t reserved, contrast[SSD1331_CHANNELS], precharge;
} ssd1331_dim_t;

typedef struct {
    uint8_t columns, first_row, row_count, rows, interval;
} ssd1331_scroll_t;

typedef struct {
    uint8_t ram[SSD1331_ROWS][SSD1331_COLUMNS][2]; // CCCCCBBB BBBAAAAA

    ssd1331_range_t columns, rows;
    uint8_t column, row;                // the write pointer
    uint8_t pixel_bytes[3], pixel_size; // a pixel that has partly arrived

    uint8_t remap, start_line, offset, multiplex, graphics_options, lock;
    uint8_t mode, power; // the opcodes that chose them
    uint8_t contrast[SSD1331_CHANNELS], master_current, grey_table[SSD1331_GREY_ENTRIES];
    ssd1331_dim_t dim;
    uint8_t configuration;
    bool external_vcc; // what `configuration` said when the display was last turned on
    bool supplied;     // whether the board gives it VCC; the board sets this

    uint8_t precharge_speed[SSD1331_CHANNELS], precharge_level, vcomh, phases, clock, power_save;

    // What comes before here decides the picture.
    ssd1331_scroll_t scroll;
    nanos_t scroll_due; // when ssd1331_scroll_step must be called, or NEVER

    uint8_t pending[1 + SSD1331_GREY_ENTRIES], pending_size; // an opcode, and its arguments so far

    // Other readings than the defaults. The board sets these after a reset.
    bool copy_smears, remaps_on_writing, keeps_its_place;
} ssd1331_t;

extern const command_table_t ssd1331_commands;

// Also clears the RAM, whose content at power-on the data sheet leaves open. The chip
// is left without a supply.
void ssd1331_reset(ssd1331_t *chip);

// One transfer of command bytes. Commands and mistakes are reported to `observer`, if not NULL.
void ssd1331_write_commands(ssd1331_t *chip, nanos_t now, const uint8_t *bytes, size_t size,
                            device_io_t *observer);

// A pixel's bytes may be split between calls.
void ssd1331_write_data(ssd1331_t *chip, const uint8_t *bytes, size_t size);

void ssd1331_scroll_step(ssd1331_t *chip);

// Raises `chip-locked` if the chip is about to ignore `what`.
void ssd1331_check_unlocked(const ssd1331_t *chip, device_io_t *io, const char *what);

bool ssd1331_is_lit(const ssd1331_t *chip);

// Why the RAM's picture cannot be seen, with the fix; or NULL. It supposes a display that is on.
const char *ssd1331_darkness(const ssd1331_t *chip);

void ssd1331_render(const ssd1331_t *chip, const ssd1331_panel_t *panel, view_t view, uint8_t *rgb);
