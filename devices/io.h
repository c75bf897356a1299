// Everything a model may ask of the world. It holds no pointer to this between calls.
#pragma once

#include <stdbool.h>

#include "devices/assumption.h"
#include "devices/command.h"
#include "devices/nanos.h"

typedef enum { RECORD_FOUND, RECORD_ABSENT, RECORD_FAILED } record_status_t;

// Storage is a set of records, each named by an area and an index of the device's choosing.
// These names and the records' contents are a stored format: once released, they never change.
typedef struct {
    uint16_t area;
    uint32_t index;
} record_key_t;

typedef struct device_io device_io_t;

struct device_io {
    nanos_t now;
    bool wire_timing; // false: charge no processing time
    uint64_t seed;    // differs between devices, and is the same on every run
    void *context;

    const assumption_t *assumptions;
    const assumed_t *assumed;
    uint64_t touched; // a bit for each row whose other readings might have changed this run

    // Queues one whole message, to start `delay` from now or after those before it. `name` is a
    // string literal for traces. Returns the time at which its last byte will have left.
    nanos_t (*transmit)(device_io_t *io, const char *name, const uint8_t *bytes, size_t size,
                        nanos_t delay);

    // Reports an accepted command, before carrying it out.
    void (*command)(device_io_t *io, const command_t *row, const command_arg_t *args, size_t count);

    // Reports a mistake. `code` is a string literal from the descriptor's list.
    void (*diagnostic)(device_io_t *io, const char *code, const char *message);

    // Called after each finished change to a screen's pixels, power or brightness. The caller may
    // use the descriptor's render and status before this returns.
    void (*screen_changed)(device_io_t *io, int screen);

    void (*beep)(device_io_t *io);

    // A record of another size counts as failed. `*data` is valid until the next read or write.
    record_status_t (*read)(device_io_t *io, record_key_t key, size_t size, const uint8_t **data);

    // True only once the record is safely stored. The caller reports failures of either call.
    bool (*write)(device_io_t *io, record_key_t key, const uint8_t *data, size_t size);
};

static inline void assumption_touch(device_io_t *io, int row)
{
    io->touched |= (uint64_t)1 << row;
}

// The value of the reading in force. This touches the row, so ask only where the answer matters.
static inline uint64_t assumed(device_io_t *io, int row)
{
    assumption_touch(io, row);
    return assumed_value(io->assumptions, io->assumed, row);
}

// Whether that value is above `amount`. It touches the row only if its readings disagree on that.
bool assumed_above(device_io_t *io, int row, uint64_t amount);

// Raises a diagnostic whose message says what happened and the fix.
__attribute__((format(printf, 3, 4))) void diagnose(device_io_t *io, const char *code,
                                                    const char *format, ...);

// Steps a small generator (splitmix64) and returns its next value.
uint64_t random_next(uint64_t *state);
