// One direction of a line: bytes in flight, and when each arrives. Zeroed, it is instant and empty.
#pragma once

#include <stdbool.h>

#include "devices/nanos.h"
#include "sim/base/buffer.h"

// Bytes that follow one another with no gap. Each one's time is worked out from the start of its
// run, so rounding never adds up.
typedef struct {
    nanos_t start;
    uint64_t count, taken;
} run_t;

typedef struct {
    uint32_t baud; // 0 in instant timing
    buffer_t bytes;
    buffer_t runs;
    run_t last;       // the newest run, which may still grow; those before it are in `runs`
    nanos_t due;      // of the next byte, while there is one
    nanos_t last_due; // of the byte taken last
} lane_t;

// Queues bytes to start at `start`, or after those already there.
void lane_push(lane_t *lane, nanos_t start, const uint8_t *bytes, size_t size);

static inline nanos_t lane_due(const lane_t *lane)
{
    return lane->bytes.size > 0 ? lane->due : NEVER;
}

// How many bytes arrive together at lane_due: one on a wire, else the whole run.
size_t lane_arriving(const lane_t *lane);
void lane_take(lane_t *lane, size_t size);

nanos_t lane_byte_time(const lane_t *lane);
nanos_t lane_run_end(const lane_t *lane); // of the run in flight; NEVER if there is none
nanos_t lane_end(const lane_t *lane);     // of everything queued so far

// Whether a byte was on this lane at some time in the byte time before `time`.
bool lane_was_busy(const lane_t *lane, nanos_t time);

void lane_clear(lane_t *lane);
lane_t lane_copy(const lane_t *lane);
void lane_free(lane_t *lane);
