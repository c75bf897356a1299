// What the SSD0323's own files share.
#pragma once

#include "devices/chips/ssd0323/ssd0323.h"

enum {
    REMAP_REVERSE_COLUMNS = 0x01,
    REMAP_HIGH_NIBBLE_LEFT = 0x02,
    REMAP_VERTICAL = 0x04,
    REMAP_REVERSE_COM = 0x10,
    REMAP_SPLIT_COM = 0x40,
};

enum { DRAWING_FILL = 0x01, DRAWING_WRAP = 0x02, DRAWING_INVERT = 0x10 };
enum { CURRENT_QUARTER = 0x84, CURRENT_HALF, CURRENT_FULL };
enum { MODE_NORMAL = 0xA4, MODE_ALL_ON, MODE_ALL_OFF, MODE_INVERSE };
enum { POWER_OFF = 0xAE, POWER_ON };
enum { CONTRAST_FULL = 0x7F };

// Carries out a command whose arguments are in range, and already in its register if it has one.
typedef void ssd0323_handler_t(ssd0323_t *chip, device_io_t *io, const uint8_t *args);
ssd0323_handler_t ssd0323_home_column, ssd0323_home_row, ssd0323_rectangle, ssd0323_copy,
    ssd0323_remap, ssd0323_start_scroll, ssd0323_stop_scroll, ssd0323_time_scroll;

// Drops a command that still lacks arguments, because a data cycle came.
void ssd0323_interrupt_command(ssd0323_t *chip, device_io_t *io);
