// Cuts the host's bytes into frames. The device only counts: it has no marker and no time-out.
#include <string.h>

#include "devices/optimus/optimus.h"

// A host that sends zeros until a reply comes sends a few too many.
enum { MOST_OVERSHOOT = 8 };

// With the frame's own 1.97 ms, this gives the 3 pictures a second that owners measured.
#define REPLY_DELAY MICROSECONDS(1400)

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

void optimus_reply(device_io_t *io, const char *name, const uint8_t *bytes, size_t size)
{
    io->transmit(io, name, bytes, size, io->wire_timing ? REPLY_DELAY : 0);
}

void optimus_acknowledge(const optimus_t *mini, device_io_t *io)
{
    optimus_reply(io, "sum", (uint8_t[]){OPTIMUS_MESSAGE_SUM, optimus_sum(mini->frame)}, 2);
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
    optimus_acknowledge(mini, io);
}

bool optimus_is_mid_frame(const optimus_t *mini)
{
    return mini->received > MOST_OVERSHOOT ||
           optimus_leading_zeros(mini->frame, mini->received) < mini->received;
}

void optimus_receive(void *state, device_io_t *io, const uint8_t *bytes, size_t size)
{
    optimus_t *mini = state;
    while (size > 0) {
        mini->last_byte_at = io->now;
        // Until it is known whether zeros are an overshoot, they go one at a time.
        size_t wanted = FRAME_SIZE - mini->received;
        if (!optimus_is_mid_frame(mini)) {
            if (bytes[0] != 0)
                mini->received = 0;
            wanted = bytes[0] != 0 ? FRAME_SIZE : 1;
        }
        size_t used = earlier(size, wanted);
        memcpy(mini->frame + mini->received, bytes, used);
        mini->received += used;
        bytes += used;
        size -= used;
        if (mini->received == FRAME_SIZE)
            end_frame(mini, io);
    }
}
