// A unit's serial line: faults on the way in, RS-485 collisions, and delivery at each end.
#include "sim/engine/internal.h"

enum { TRANSMIT_QUEUE_LIMIT = 16 << 20 };

void line_push(unit_t *unit, direction_t direction, nanos_t start, const uint8_t *bytes,
               size_t size)
{
    lane_t *lane = &unit->core.lanes[direction];
    fault_set_t *faults = &unit->core.faults[direction];
    size_t at = 0;
    for (; at < size && fault_set_is_active(faults); at++) {
        fault_outcome_t outcome = fault_set_apply(faults, bytes[at]);
        if (outcome.delay > 0)
            start = earlier(later(start, lane_end(lane)) + outcome.delay, RIG_END_OF_TIME);
        lane_push(lane, start, outcome.bytes, outcome.size);
    }
    if (at < size)
        lane_push(lane, start, bytes + at, size - at);
}

static bool can_collide(const unit_t *unit)
{
    return unit->desc->half_duplex && unit->rig->settings.wire_timing;
}

static uint8_t garble(unit_t *unit, uint8_t byte)
{
    return (uint8_t)(byte ^ (1 + random_next(&unit->core.random) % 255));
}

// A reply that starts before the last has ended garbles the bytes they share. Returns how many.
static size_t overlap_replies(unit_t *unit, nanos_t start, size_t size)
{
    lane_t *lane = &unit->core.lanes[TO_HOST];
    nanos_t end = lane_end(lane), byte_time = lane_byte_time(lane);
    if (end <= start + 1 || fault_set_is_active(&unit->core.faults[TO_HOST]))
        return 0;
    size_t shared = (size_t)earlier((end - start + byte_time - 2) / byte_time, lane->bytes.size);
    uint8_t *first = lane->bytes.data + lane->bytes.size - shared;
    shared = min_size(shared, size);
    for (size_t i = 0; i < shared; i++)
        first[i] = garble(unit, first[i]);
    unit_diagnose(unit, "bus-collision",
                  "two replies overlapped on the bus; wait for each reply before the next request");
    return shared;
}

nanos_t line_transmit(unit_t *unit, const uint8_t *bytes, size_t size, nanos_t delay)
{
    lane_t *lane = &unit->core.lanes[TO_HOST];
    nanos_t start = unit_now(unit) + delay;
    if (lane->bytes.size + size > TRANSMIT_QUEUE_LIMIT) {
        unit_diagnose(unit, "tx-overflow",
                      "replies were lost: requests came faster than the line can carry their "
                      "answers; read each reply before the next request");
    } else if (!unit->core.mute) {
        size_t shared = can_collide(unit) ? overlap_replies(unit, start, size) : 0;
        line_push(unit, TO_HOST, start, bytes + shared, size - shared);
    }
    return later(start, lane_end(lane));
}

static void collide(unit_t *unit, direction_t direction)
{
    lane_t *lane = &unit->core.lanes[direction];
    const lane_t *other = &unit->core.lanes[direction == TO_HOST ? TO_DEVICE : TO_HOST];
    bool colliding = lane_was_busy(other, unit_now(unit));
    if (colliding)
        lane->bytes.data[0] = garble(unit, lane->bytes.data[0]);
    if (colliding && !unit->core.colliding)
        unit_diagnose(unit, "bus-collision",
                      "the host was sending while a node replied, which garbled both; the bus is "
                      "half duplex, so wait for each reply before the next request");
    unit->core.colliding = colliding;
}

static void hand_to_device(unit_t *unit, const uint8_t *bytes, size_t size)
{
    unit->info.bytes_to_device += size;
    unit_emit_bytes(unit, EVENT_WIRE_IN, bytes, size);
    if (unit_model_runs(unit))
        unit->desc->receive(unit->state, unit_io(unit), bytes, size);
}

void line_deliver_to_device(unit_t *unit)
{
    lane_t *lane = &unit->core.lanes[TO_DEVICE];
    if (can_collide(unit))
        collide(unit, TO_DEVICE);
    size_t size = lane_arriving(lane);
    hand_to_device(unit, lane->bytes.data, size);
    lane_take(lane, size);
}

void line_cut_short(unit_t *unit)
{
    lane_t *lane = &unit->core.lanes[TO_DEVICE];
    if (lane->bytes.size > 0)
        hand_to_device(unit, lane->bytes.data, lane->bytes.size);
    lane_clear(lane);
    lane_clear(&unit->core.lanes[TO_HOST]);
}

void line_hand_to_host(unit_t *unit, const uint8_t *bytes, size_t size)
{
    buffer_t *unread = &unit->core.unread;
    size_t limit = unit->rig->settings.unread_limit, kept = size < limit ? size : limit;
    if (unread->size + kept > limit)
        buffer_consume(unread, unread->size + kept - limit);
    buffer_append(unread, bytes + size - kept, kept);
    unit->info.bytes_to_host += size;
    unit_emit_bytes(unit, EVENT_DEVICE_BYTES, bytes, size);
}

void line_deliver_to_host(unit_t *unit)
{
    lane_t *lane = &unit->core.lanes[TO_HOST];
    if (can_collide(unit))
        collide(unit, TO_HOST);
    size_t size = lane_arriving(lane);
    if (unit->info.role == ROLE_MIRROR)
        unit_emit_bytes(unit, EVENT_MODEL_BYTES, lane->bytes.data, size);
    else if (unit->info.plugged)
        line_hand_to_host(unit, lane->bytes.data, size);
    lane_take(lane, size);
}
