// Cuts the host's bytes into frames. The device only counts: a frame has no marker.
#include <string.h>

#include "devices/optimus/optimus.h"

uint8_t optimus_sum(const uint8_t *frame)
{
    // The data comes first and alone, since the compiler vectorises a loop of its length.
    uint8_t sum = 0;
    for (size_t i = 0; i < OPTIMUS_ROW_SIZE; i++)
        sum += frame[FRAME_DATA + i];
    for (size_t i = 0; i < FRAME_DATA; i++)
        sum += frame[i];
    return sum;
}

size_t optimus_leading_zeros(const uint8_t *bytes, size_t size)
{
    size_t count = 0;
    while (count < size && bytes[count] == 0)
        count++;
    return count;
}

void optimus_reply(optimus_t *mini, device_io_t *io, const char *name, const uint8_t *bytes,
                   size_t size)
{
    nanos_t delay = io->wire_timing ? assumed(io, OPTIMUS_REPLY_DELAY) : 0;
    mini->busy_until = io->now + delay;
    io->transmit(io, name, bytes, size, delay);
}

void optimus_acknowledge(optimus_t *mini, device_io_t *io)
{
    optimus_reply(mini, io, "sum", (uint8_t[]){OPTIMUS_MESSAGE_SUM, optimus_sum(mini->frame)}, 2);
}

static void end_frame(optimus_t *mini, device_io_t *io)
{
    const uint8_t *frame = mini->frame;
    uint8_t sum = optimus_sum(frame);
    mini->received = 0;
    mini->frame_count++;
    if (frame[FRAME_CHECKSUM] == sum) {
        optimus_execute(mini, io);
        return;
    }
    const char *fix = "end each frame with the low byte of the sum of its first 196 bytes";
    if (frame[FRAME_COMMAND] == OPTIMUS_SYNC)
        fix = "it starts with 00, so the host is out of step: " OPTIMUS_RECOVERY ", then stop";
    diagnose(io, "bad-checksum", "frame %llu has checksum %02X, the bytes add up to %02X; %s",
             mini->frame_count, frame[FRAME_CHECKSUM], sum, fix);
    if (frame[FRAME_COMMAND] == OPTIMUS_SYNC || assumed(io, OPTIMUS_CHECKS_SUM))
        optimus_acknowledge(mini, io);
    else
        optimus_execute(mini, io);
}

void optimus_time_out(optimus_t *mini, device_io_t *io)
{
    nanos_t pause = io->now - mini->last_byte_at;
    if (pause > MILLISECONDS(1) && mini->received > 0 &&
        !assumed_above(io, OPTIMUS_FRAME_TIMEOUT, pause))
        mini->received = 0;
}

static bool may_hold_overshoot(const optimus_t *mini)
{
    return mini->received <= OPTIMUS_LONGEST_OVERSHOOT &&
           optimus_leading_zeros(mini->frame, mini->received) == mini->received;
}

bool optimus_is_mid_frame(const optimus_t *mini, device_io_t *io)
{
    return mini->received > 0 &&
           (optimus_leading_zeros(mini->frame, mini->received) < mini->received ||
            !assumed_above(io, OPTIMUS_MOST_OVERSHOOT, mini->received - 1));
}

void optimus_receive(void *state, device_io_t *io, const uint8_t *bytes, size_t size)
{
    optimus_t *mini = state;
    while (size > 0 && (io->now >= mini->busy_until || assumed(io, OPTIMUS_HEARS_WHILE_BUSY))) {
        optimus_time_out(mini, io);
        mini->last_byte_at = io->now;
        // Until it is known whether zeros are an overshoot, they go one at a time.
        bool is_undecided = may_hold_overshoot(mini);
        if (is_undecided && bytes[0] != 0 && !optimus_is_mid_frame(mini, io))
            mini->received = 0;
        size_t wanted = is_undecided && bytes[0] == 0 ? 1 : FRAME_SIZE - mini->received;
        size_t used = min_size(size, wanted);
        memcpy(mini->frame + mini->received, bytes, used);
        mini->received += used;
        bytes += used;
        size -= used;
        if (mini->received == FRAME_SIZE)
            end_frame(mini, io);
    }
}
