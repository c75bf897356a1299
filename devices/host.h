// The host's side of a protocol, as pure functions that list requests and their replies.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "devices/io.h"
#include "devices/mishap.h"

enum { NO_SLOT = -1 };

// One request, and the exact reply that a healthy device gives. Either may be empty.
typedef struct {
    const char *purpose; // a string literal that follows "while": "storing the image"
    const uint8_t *request;
    size_t request_size;
    const uint8_t *reply;
    size_t reply_size;
    nanos_t patience; // how long the reply may take, beyond both directions' time on the line
    size_t ignored;   // so many of the reply's first bytes may be anything
} exchange_t;

// Takes exchanges in order, and copies what it keeps.
typedef struct exchange_sink {
    void (*add)(struct exchange_sink *sink, const exchange_t *exchange);
} exchange_sink_t;

// A message that a device sends unasked, between replies.
typedef struct {
    size_t size; // may be more than has arrived
    int key;     // the screen whose key it is about, or -1
    bool pressed;
    nanos_t release_after; // if not 0, the key is up once this long passes with no repeat
    bool has_address;      // it says that `screen` now shows the image at `address`
    int screen;
    uint16_t address;
} report_t;

typedef struct {
    // Shows `rgb`, lit, on a screen, or stores it where `slot` is not NO_SLOT. `verify` adds a
    // read-back if the protocol has one.
    void (*put_picture)(const void *config, int screen, int slot, const uint8_t *rgb, bool verify,
                        exchange_sink_t *sink);

    // The rest are optional.

    // Comes before any picture, and is answered once the device can take one at full speed.
    void (*prepare)(const void *config, exchange_sink_t *sink);

    // For a device that may start dim: sets a screen's full brightness.
    void (*brighten)(const void *config, int screen, exchange_sink_t *sink);

    // For screens that hold noise until drawn, and that put_picture lights all at once: makes one
    // black. Use it first on every other screen that has not been drawn since power-up.
    void (*clear_screen)(const void *config, int screen, exchange_sink_t *sink);

    // Stores a record that is not a picture, such as an attribute block.
    void (*put_record)(const void *config, record_key_t key, const uint8_t *data, bool verify,
                       exchange_sink_t *sink);

    // Ends an upload, so that the device shows what it was given.
    void (*finish_upload)(const void *config, exchange_sink_t *sink);

    // Makes the device start as it does at power-on. What it then says is no part of the reply.
    void (*restart)(const void *config, exchange_sink_t *sink);

    // For a design's player. A device has show_slot or redraw, unless it runs designs by itself.
    // Neither turns a screen on: `light` does, perhaps with all the others, or else put_picture.
    void (*show_slot)(const void *config, int screen, int slot, exchange_sink_t *sink);
    void (*redraw)(const void *config, int screen, const uint8_t *rgb, exchange_sink_t *sink);
    void (*light)(const void *config, int screen, exchange_sink_t *sink);
    void (*leave)(const void *config, exchange_sink_t *sink); // what must come before closing
    nanos_t usual_turnaround;                                 // from a request to its reply

    // For keys that are polled. Adds the exchange twice: with the reply for up, and that for down.
    void (*poll_key)(const void *config, int screen, exchange_sink_t *sink);

    // Recovery from any state: send `recovery_byte` up to `recovery_count` times until a reply
    // comes, then keep silent for `recovery_silence`.
    uint8_t recovery_byte;
    size_t recovery_count;
    nanos_t recovery_silence;

    // Whether `bytes` (at least one) start with a report.
    bool (*read_report)(const void *config, const uint8_t *bytes, size_t size, report_t *report);

    // For keys that are polled: whether a board's whole `reply` to this command gives a key's
    // state.
    bool (*read_polled_key)(const void *config, const command_t *row, const command_arg_t *args,
                            const uint8_t *reply, size_t size, report_t *report);

    mishaps_t mishaps;
} host_protocol_t;
