// Art. Lebedev Optimus mini three: three 96x96 OLED keys behind a USB serial adapter.
//
// Not modelled: USB packets and their latency, the time that showing a picture or writing the ID
// takes beyond the reply's fixed delay, and any command that the vendor's table does not list.
#pragma once

#include "devices/device.h"

enum {
    OPTIMUS_KEYS = 3,
    OPTIMUS_SIDE = 96,
    OPTIMUS_PIXELS = OPTIMUS_SIDE * OPTIMUS_SIDE,
    OPTIMUS_ROW_SIZE = OPTIMUS_SIDE * 2,
    OPTIMUS_IMAGE_SIZE = OPTIMUS_PIXELS * 2,
    OPTIMUS_FULL_BRIGHTNESS = 60,
    OPTIMUS_LONGEST_OVERSHOOT = 8,
};

// Where a frame's fields start.
enum {
    FRAME_COMMAND,
    FRAME_NUMBER, // a key from 1, or a brightness
    FRAME_CODE,   // the "rolling code": a byte offset in the picture, or the ID
    FRAME_DATA = FRAME_CODE + 2,
    FRAME_CHECKSUM = FRAME_DATA + OPTIMUS_ROW_SIZE,
    FRAME_SIZE,
};

enum {
    OPTIMUS_SYNC = 0x00,
    OPTIMUS_WRITE_ROW = 0x01,
    OPTIMUS_POWER_ON = 0x02,
    OPTIMUS_POWER_OFF = 0x03,
    OPTIMUS_SHOW = 0x04,
    OPTIMUS_SET_ID = 0x07,
    OPTIMUS_GET_ID = 0x08,
    OPTIMUS_SET_BRIGHTNESS = 0x09,
};

// The first byte of what the device sends.
enum { OPTIMUS_MESSAGE_SUM = 0x00, OPTIMUS_MESSAGE_KEY = 0x01, OPTIMUS_MESSAGE_ID = 0x02 };

// The rows of optimus_assumptions.
enum {
    OPTIMUS_FRAME_TIMEOUT,
    OPTIMUS_MOST_OVERSHOOT,
    OPTIMUS_HEARS_WHILE_BUSY,
    OPTIMUS_REPLY_DELAY,
    OPTIMUS_CHECKS_SUM,
    OPTIMUS_KEEPS_BUFFER,
    OPTIMUS_KEY_REPEAT,
    OPTIMUS_ID_ACK,
    OPTIMUS_KEEPS_ID,
    OPTIMUS_FIRST_BRIGHTNESS,
};

extern const assumption_t optimus_assumptions[];

typedef enum { ROW_NOISE, ROW_FRESH, ROW_SHOWN } row_state_t;

typedef struct {
    uint8_t buffer[OPTIMUS_IMAGE_SIZE]; // the vendor's "external ram"
    uint8_t screen[OPTIMUS_IMAGE_SIZE];
    uint8_t rows[OPTIMUS_SIDE]; // a row_state_t for each of the buffer's
    bool shown, shows_noise;
    unsigned rows_waiting; // written since the last show
    nanos_t next_report;   // NEVER while the key is up

    // For hints.
    nanos_t written_at;
    bool shown_while_off;
} optimus_key_t;

typedef struct {
    optimus_key_t keys[OPTIMUS_KEYS];
    bool on;
    bool turned_on_by_host; // rather than by a picture placed without the wire
    int brightness;
    bool brightness_was_set;
    uint8_t frame[FRAME_SIZE];
    size_t received;
    unsigned long long frame_count; // since power-up
    uint8_t id[2];                  // as last set since power-up
    nanos_t last_byte_at, power_set_at;
    nanos_t busy_until; // when the reply to the last frame starts
} optimus_t;

// For messages. A reply takes time to cross the adapter, and zeros sent meanwhile start a frame.
#define OPTIMUS_RECOVERY "send single zeros, waiting 20 ms after each, until a reply comes"

// frame.c
uint8_t optimus_sum(const uint8_t *frame);
size_t optimus_leading_zeros(const uint8_t *bytes, size_t size);
void optimus_receive(void *state, device_io_t *io, const uint8_t *bytes, size_t size);
void optimus_time_out(optimus_t *mini, device_io_t *io); // if the last byte is too long ago
bool optimus_is_mid_frame(const optimus_t *mini,
                          device_io_t *io); // the next frame would be out of step
void optimus_reply(optimus_t *mini, device_io_t *io, const char *name, const uint8_t *bytes,
                   size_t size);
void optimus_acknowledge(optimus_t *mini, device_io_t *io);

// optimus.c
void optimus_fill_with_noise(uint8_t *bytes, size_t size, uint64_t *random);

// commands.c
extern const command_table_t optimus_command_table;
void optimus_execute(optimus_t *mini, device_io_t *io);
void optimus_set_power(optimus_t *mini, device_io_t *io, bool on);
void optimus_show(optimus_t *mini, device_io_t *io, int key);

// hints.c
void optimus_hints(const void *state, nanos_t now, hint_sink_t *sink);

// probe.c
extern const struct probe_plan optimus_probe;

// host.c
extern const host_protocol_t optimus_host;
