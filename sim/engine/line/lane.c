#include "sim/engine/line/lane.h"

#include <string.h>

enum { BITS_PER_BYTE = 10 }; // start, eight data bits and stop

static nanos_t time_after(const lane_t *lane, const run_t *run, uint64_t count)
{
    if (lane->baud == 0)
        return run->start;
    return run->start + SECONDS(count / lane->baud * BITS_PER_BYTE) +
           SECONDS(count % lane->baud * BITS_PER_BYTE) / lane->baud;
}

static run_t first_run(const lane_t *lane)
{
    run_t run = lane->last;
    if (lane->runs.size > 0)
        memcpy(&run, lane->runs.data, sizeof run);
    return run;
}

static void update_due(lane_t *lane)
{
    run_t run = first_run(lane);
    lane->due = time_after(lane, &run, run.taken + 1);
}

void lane_push(lane_t *lane, nanos_t start, const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return;
    if (start > lane_end(lane)) {
        if (lane->last.taken < lane->last.count)
            buffer_append(&lane->runs, &lane->last, sizeof lane->last);
        lane->last = (run_t){.start = start};
    }
    lane->last.count += size;
    buffer_append(&lane->bytes, bytes, size);
    update_due(lane);
}

size_t lane_arriving(const lane_t *lane)
{
    run_t run = first_run(lane);
    return lane->baud > 0 ? 1 : (size_t)(run.count - run.taken);
}

void lane_take(lane_t *lane, size_t size)
{
    run_t run = first_run(lane);
    run.taken += size;
    if (lane->runs.size == 0)
        lane->last = run;
    else if (run.taken == run.count)
        buffer_consume(&lane->runs, sizeof run);
    else
        memcpy(lane->runs.data, &run, sizeof run);
    buffer_consume(&lane->bytes, size);
    lane->last_due = lane->due;
    update_due(lane);
}

nanos_t lane_byte_time(const lane_t *lane)
{
    return time_after(lane, &(run_t){0}, 1);
}

nanos_t lane_run_end(const lane_t *lane)
{
    run_t run = first_run(lane);
    return lane->bytes.size > 0 ? time_after(lane, &run, run.count) : NEVER;
}

nanos_t lane_end(const lane_t *lane)
{
    return time_after(lane, &lane->last, lane->last.count);
}

bool lane_was_busy(const lane_t *lane, nanos_t time)
{
    // Bytes that merely touch do not overlap, however their times were rounded.
    nanos_t reach = lane_byte_time(lane) - 1;
    return (lane->last_due > 0 && lane->last_due + reach > time) || lane_due(lane) < time + reach;
}

void lane_clear(lane_t *lane)
{
    buffer_clear(&lane->bytes);
    buffer_clear(&lane->runs);
    lane->last = (run_t){0};
    lane->last_due = 0;
}

lane_t lane_copy(const lane_t *lane)
{
    lane_t copy = *lane;
    copy.bytes = buffer_copy(&lane->bytes);
    copy.runs = buffer_copy(&lane->runs);
    return copy;
}

void lane_free(lane_t *lane)
{
    buffer_free(&lane->bytes);
    buffer_free(&lane->runs);
}
