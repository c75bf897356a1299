// Solomon Systech SSD0323: an OLED controller with 128 x 80 pixels of 16 greys, modelled on the
// SSD1325's data sheet. This is the chip alone; a device says how its glass is wired to the pins.
//
// Not modelled: bus timing, the status register, and any effect of the analogue and clock
// settings, which are only checked and kept. Frames come at a fixed 100 Hz.
#pragma once

#include "devices/chips/assumptions.h"
#include "devices/device.h"

// Its own row in a device's table of assumptions.
enum { SSD0323_DUMMY_READ = CHIP_ASSUMPTION_COUNT, SSD0323_ASSUMPTION_COUNT };

enum {
    SSD0323_COLUMNS = 64, // of one byte, two pixels
    SSD0323_ROWS = 80,
    SSD0323_MAX_ARGS = 8,
};

// Each holds its command's arguments or, for commands that have none, the last opcode.
typedef struct {
    uint8_t columns[2], rows[2];
    uint8_t contrast, current;
    uint8_t remap, start_line, offset, mode, multiplex;
    uint8_t supply, power;
    uint8_t compensation, phases, row_period, clock, compensation_level;
    uint8_t grey_table[8];
    uint8_t precharge_voltage, vcomh, segment_low_voltage;
    uint8_t drawing;
    uint8_t scroll[3];
} ssd0323_registers_t;

typedef struct {
    uint8_t ram[SSD0323_ROWS][SSD0323_COLUMNS];
    ssd0323_registers_t registers;

    // Nothing from here on changes the picture.
    uint8_t column, row;
    bool reading;                          // the dummy read has been made
    uint8_t pending[1 + SSD0323_MAX_ARGS]; // an opcode, and its arguments so far
    uint8_t pending_size;
    nanos_t scroll_due; // NEVER while it stands still
    bool scrolling;
} ssd0323_t;

#define SSD0323_PICTURE_STATE_SIZE offsetof(ssd0323_t, column)

extern const command_table_t ssd0323_commands;

// The codes that the chip raises, for a descriptor's list.
#define SSD0323_DIAGNOSTICS                                                                        \
    "unknown-command", "bad-argument", "incomplete-command", "scroll-without-wrap",                \
        "ram-access-while-scrolling"

// Leaves the RAM black.
void ssd0323_reset(ssd0323_t *chip);

// One bus cycle a byte. ssd0323_command is true if the picture may have changed.
bool ssd0323_command(ssd0323_t *chip, device_io_t *io, uint8_t byte);
void ssd0323_write(ssd0323_t *chip, device_io_t *io, const uint8_t *bytes, size_t size);
uint8_t ssd0323_read(ssd0323_t *chip, device_io_t *io);

// Makes the step that is due at scroll_due.
void ssd0323_scroll(ssd0323_t *chip);

bool ssd0323_is_on(const ssd0323_t *chip);

// Why the RAM's picture cannot be seen, with the fix; or NULL.
const char *ssd0323_darkness(const ssd0323_t *chip);

// The 8-bit value that each grey level has in a view.
void ssd0323_shades(const ssd0323_t *chip, view_t view, uint8_t shades[16]);

// The grey levels of the 128 segments along one COM pin.
void ssd0323_scan(const ssd0323_t *chip, int pin, int glass_rows,
                  uint8_t levels[SSD0323_COLUMNS * 2]);
