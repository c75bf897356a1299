// OSRAM Pictiva: a panel of 16 greys on an SSD0323, with no keys. The real part has a parallel
// bus, so its port carries a small bridge protocol of our own (protocol.h).
//
// Not modelled: the reset and chip-select lines, SPI, and the 12 V supply.
#pragma once

#include "devices/chips/ssd0323/ssd0323.h"
#include "devices/pictiva/protocol.h"

// The rows of pictiva_assumptions.
enum {
    PICTIVA_RAM_NOISE = SSD0323_ASSUMPTION_COUNT,
    PICTIVA_WRITES_AFTER_READ,
    PICTIVA_FILLS_PAST_WINDOW,
    PICTIVA_SWAPS_NIBBLES,
    PICTIVA_STARTS_AT_LINE_0,
};

extern const assumption_t pictiva_assumptions[];

typedef struct {
    assumed_t assumed;
    int panel; // an index into pictiva_panel_names
} pictiva_config_t;

// How one piece of glass is wired. Its pixel column x is always on segment x.
typedef struct {
    screen_t screen;
    int (*pin_of_row)(int y); // y counts from the top
    const uint8_t *setup;     // commands after which data in the screen's raw order is upright
    size_t setup_size;
} pictiva_panel_t;

extern const char *const pictiva_panel_names[];
const pictiva_panel_t *pictiva_panel(const pictiva_config_t *config);
void pictiva_touch_wiring(const pictiva_config_t *config, device_io_t *io);

// A picture as the data bytes that follow the panel's set-up. Returns their number.
size_t pictiva_encode(const pictiva_config_t *config, const uint8_t *rgb, uint8_t *data);

typedef struct {
    uint8_t header[BRIDGE_HEADER_SIZE];
    uint8_t header_size;
    uint16_t received;                  // bytes after the header
    uint8_t first_bytes[ARG_TEXT_SIZE]; // of those, for the trace
    nanos_t last_byte_time;
    bool is_lost, next_is_lost; // after a mark, by the reading in force
} pictiva_frame_t;

typedef struct {
    pictiva_config_t config;
    ssd0323_t chip;
    pictiva_frame_t frame;

    // For hints.
    nanos_t darkened_at;
    moment_t drawn;
} pictiva_t;

// bridge.c
extern const command_table_t pictiva_bridge_commands;
void pictiva_receive(void *state, device_io_t *io, const uint8_t *bytes, size_t size);
nanos_t pictiva_frame_deadline(const pictiva_t *pictiva);
void pictiva_abandon_frame(pictiva_t *pictiva, device_io_t *io);

// hints.c
void pictiva_hints(const void *state, nanos_t now, hint_sink_t *sink);

// probe.c
extern const struct probe_plan pictiva_probe;

// host.c
extern const host_protocol_t pictiva_host;
