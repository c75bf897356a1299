// Experiments on a real keypad. A frame that may go wrong is a get-id, which changes nothing and
// whose pieces cannot add up to a set-id.
#include <string.h>

#include "devices/optimus/optimus.h"
#include "devices/probe.h"

enum { RED = 0xF800, WHITE = 0xFFFF, NO_ID = -1 };

#define FRAME_TIME MICROSECONDS(1970)
#define QUIET MILLISECONDS(250)

// Longer than an adapter holds a reply back, and shorter than a pause that may drop a frame.
#define ZERO_PACE MILLISECONDS(25)

typedef struct {
    int kind; // -1 if none came
    unsigned value;
} message_t;

static const uint8_t zeros[FRAME_SIZE];
static const uint8_t get_id[FRAME_SIZE] = {OPTIMUS_GET_ID, [FRAME_CHECKSUM] = OPTIMUS_GET_ID};

static message_t next_message(probe_t *probe, nanos_t deadline)
{
    uint8_t rest[2] = {0};
    int kind = probe->receive(probe, deadline);
    bool is_id = kind == OPTIMUS_MESSAGE_ID;
    if (kind < 0 || !probe_read(probe, rest + !is_id, 1U + is_id, PROBE_PATIENCE))
        return (message_t){-1};
    return (message_t){kind, (unsigned)rest[0] << 8 | rest[1]};
}

static message_t next_reply(probe_t *probe, nanos_t patience)
{
    nanos_t deadline = probe->now(probe) + patience;
    message_t message;
    do
        message = next_message(probe, deadline);
    while (message.kind == OPTIMUS_MESSAGE_KEY);
    return message;
}

// Takes all the replies to what was sent.
static int count_ids(probe_t *probe)
{
    int count = 0;
    message_t reply = next_reply(probe, PROBE_PATIENCE);
    for (int most = 8; reply.kind >= 0 && most > 0; most--, reply = next_reply(probe, QUIET))
        count += reply.kind == OPTIMUS_MESSAGE_ID;
    return count;
}

// It is in step once a whole frame of zeros is answered at its last byte, and no sooner.
static bool get_in_step(probe_t *probe)
{
    for (int round = 0, silences = 0; round < 8 && silences < 2; round++) {
        probe->send(probe, zeros, FRAME_SIZE - 1);
        if (next_reply(probe, 2 * ZERO_PACE).kind < 0) {
            probe->send(probe, zeros, 1);
            message_t reply = next_reply(probe, 2 * QUIET);
            silences += reply.kind < 0;
            if (reply.kind == OPTIMUS_MESSAGE_SUM && reply.value == 0 &&
                next_reply(probe, ZERO_PACE).kind < 0)
                return true;
            continue;
        }
        message_t reply = {-1};
        for (int sent = 0; sent < FRAME_SIZE && reply.kind < 0; sent++) {
            probe->send(probe, zeros, 1);
            reply = next_reply(probe, ZERO_PACE << (round / 4));
        }
        next_reply(probe, QUIET);
    }
    return false;
}

static bool command(probe_t *probe, uint8_t *frame)
{
    frame[FRAME_CHECKSUM] = optimus_sum(frame);
    probe->send(probe, frame, FRAME_SIZE);
    message_t reply = next_reply(probe, PROBE_PATIENCE);
    return reply.kind == OPTIMUS_MESSAGE_SUM && reply.value == frame[FRAME_CHECKSUM];
}

#define COMMAND(probe, ...) command(probe, (uint8_t[FRAME_SIZE]){__VA_ARGS__})

// The least of many, since an adapter and a busy computer only ever add to it.
static nanos_t round_trip(probe_t *probe, uint8_t opcode)
{
    nanos_t least = NEVER;
    for (int round = 0; round < 60; round++) {
        nanos_t start = probe->now(probe);
        if (!COMMAND(probe, opcode))
            return NEVER;
        least = earlier(least, probe->now(probe) - start);
    }
    return least;
}

static int read_id(probe_t *probe)
{
    probe->send(probe, get_id, FRAME_SIZE);
    message_t reply = next_reply(probe, PROBE_PATIENCE);
    bool acknowledged = reply.kind == OPTIMUS_MESSAGE_SUM;
    if (acknowledged)
        reply = next_reply(probe, PROBE_PATIENCE);
    if (reply.kind != OPTIMUS_MESSAGE_ID)
        return NO_ID;
    probe_settle(probe, OPTIMUS_ID_ACK, acknowledged);
    return (int)reply.value;
}

static const char *meet(probe_t *probe)
{
    if (!get_in_step(probe) || read_id(probe) == NO_ID)
        return "it did not answer a frame of zeros, and then 08 with its ID";
    probe->is_untimed = round_trip(probe, OPTIMUS_SYNC) < FRAME_TIME * 3 / 4;
    return NULL;
}

// On the wire

// A frame of zeros takes no work, so its round trip is that of the line and the adapter.
static void time_replies(probe_t *probe)
{
    nanos_t idle = round_trip(probe, OPTIMUS_SYNC), working = round_trip(probe, OPTIMUS_POWER_OFF);
    if (idle != NEVER && working != NEVER)
        probe_settle(probe, OPTIMUS_REPLY_DELAY, working - earlier(idle, working));
}

static void send_wrong_sum(probe_t *probe)
{
    probe->send(probe, (const uint8_t[FRAME_SIZE]){OPTIMUS_GET_ID}, FRAME_SIZE);
    probe_settle(probe, OPTIMUS_CHECKS_SUM, count_ids(probe) == 0);
}

static void pause_in_a_frame(probe_t *probe)
{
    probe->send(probe, get_id, 100);
    next_reply(probe, 2 * QUIET);
    probe->send(probe, get_id + 100, FRAME_SIZE - 100);
    bool waited = count_ids(probe) == 1;
    probe_settle(probe, OPTIMUS_FRAME_TIMEOUT, waited ? NEVER : 0);
}

static void send_surplus_zeros(probe_t *probe)
{
    enum { SURPLUS = 3 };
    uint8_t bytes[SURPLUS + FRAME_SIZE] = {0};
    memcpy(bytes + SURPLUS, get_id, FRAME_SIZE);
    probe->send(probe, bytes, sizeof bytes);
    bool dropped = count_ids(probe) == 1;
    probe_settle(probe, OPTIMUS_MOST_OVERSHOOT, dropped ? OPTIMUS_LONGEST_OVERSHOOT : 0);
    if (!dropped)
        get_in_step(probe);
}

static void send_two_frames(probe_t *probe)
{
    if (probe_knows(probe, OPTIMUS_REPLY_DELAY) && probe_value(probe, OPTIMUS_REPLY_DELAY) == 0) {
        probe_leave_open(probe, OPTIMUS_HEARS_WHILE_BUSY, probe_no_difference);
        return;
    }
    uint8_t bytes[2 * FRAME_SIZE];
    memcpy(bytes, get_id, FRAME_SIZE);
    memcpy(bytes + FRAME_SIZE, get_id, FRAME_SIZE);
    probe->send(probe, bytes, sizeof bytes);
    int count = count_ids(probe);
    if (count > 0)
        probe_settle(probe, OPTIMUS_HEARS_WHILE_BUSY, count == 2);
    get_in_step(probe);
}

static void hold_a_key(probe_t *probe)
{
    if (!probe_have_done(probe, OPTIMUS_KEY_REPEAT, DEED_HOLD, 0))
        return;
    next_reply(probe, QUIET); // takes the reports so far
    nanos_t end = probe->now(probe) + SECONDS(1);
    unsigned count = 0;
    for (message_t message; (message = next_message(probe, end)).kind >= 0;)
        count += message.kind == OPTIMUS_MESSAGE_KEY && message.value == 1;
    if (count > 5)
        probe_settle(probe, OPTIMUS_KEY_REPEAT, SECONDS(1) / count);
    probe->have_done(probe, DEED_LET_GO, 0);
}

static bool set_id(probe_t *probe, int id)
{
    return COMMAND(probe, OPTIMUS_SET_ID, 0, (uint8_t)(id >> 8), (uint8_t)id);
}

// An ID of 0000 would look the same either way, so that one is replaced for a while.
static void cycle_with_an_id(probe_t *probe)
{
    int own = read_id(probe), marked = own == 0 ? 0x0101 : own;
    if (own == 0 && !probe->may_store) {
        probe_leave_open(probe, OPTIMUS_KEEPS_ID, probe_no_storage);
        return;
    }
    if (own == NO_ID || (own != marked && !set_id(probe, marked)))
        return;
    bool cycled = probe_have_done(probe, OPTIMUS_KEEPS_ID, DEED_POWER_CYCLE, 0);
    int after = get_in_step(probe) ? read_id(probe) : NO_ID;
    if (cycled && (after == marked || after == 0))
        probe_settle(probe, OPTIMUS_KEEPS_ID, after == marked);
    if (after != own && probe->may_store)
        set_id(probe, own);
}

// On a screen

// The other keys go black, so that the power reveals no noise.
static bool light_first_key(probe_t *probe, unsigned colour)
{
    for (int key = 1; key <= OPTIMUS_KEYS; key++) {
        for (unsigned offset = 0; offset < OPTIMUS_IMAGE_SIZE; offset += OPTIMUS_ROW_SIZE) {
            uint8_t frame[FRAME_SIZE] = {OPTIMUS_WRITE_ROW, (uint8_t)key, (uint8_t)(offset >> 8),
                                         (uint8_t)offset};
            for (size_t i = 0; key == 1 && i < OPTIMUS_ROW_SIZE; i++)
                frame[FRAME_DATA + i] = (uint8_t)(colour >> (i % 2 ? 0 : 8));
            if (!command(probe, frame))
                return false;
        }
        if (!COMMAND(probe, OPTIMUS_SHOW, (uint8_t)key))
            return false;
    }
    return COMMAND(probe, OPTIMUS_POWER_ON);
}

static void look_at_first_light(probe_t *probe)
{
    if (probe_have_done(probe, OPTIMUS_FIRST_BRIGHTNESS, DEED_POWER_CYCLE, 0) &&
        get_in_step(probe) && light_first_key(probe, WHITE) &&
        probe_have_done(probe, OPTIMUS_FIRST_BRIGHTNESS, DEED_WATCH, 0) &&
        COMMAND(probe, OPTIMUS_SET_BRIGHTNESS, 40))
        probe_look(probe, OPTIMUS_FIRST_BRIGHTNESS, LOOK_CHANGE, 0,
                   ANSWERS(SEEN_DIMMER, SEEN_NO_CHANGE, SEEN_BRIGHTER));
}

static void show_twice(probe_t *probe)
{
    if (light_first_key(probe, RED) && COMMAND(probe, OPTIMUS_SHOW, 1))
        probe_look(probe, OPTIMUS_KEEPS_BUFFER, LOOK_MIDDLE, 0,
                   ANSWERS(SEEN_RED, SEEN_NOISE | SEEN_BLACK));
}

static void leave(probe_t *probe)
{
    COMMAND(probe, OPTIMUS_POWER_OFF);
}

#define ROW(name) PROBE_ROW(OPTIMUS_##name)

static const experiment_t experiments[] = {
    {time_replies, ROW(REPLY_DELAY), PROBE_NEEDS_TIMING},
    {send_wrong_sum, ROW(CHECKS_SUM)},
    {pause_in_a_frame, ROW(FRAME_TIMEOUT)},
    {send_surplus_zeros, ROW(MOST_OVERSHOOT)},
    {send_two_frames, ROW(HEARS_WHILE_BUSY), PROBE_NEEDS_TIMING},
    {hold_a_key, ROW(KEY_REPEAT), PROBE_NEEDS_PERSON},
    {cycle_with_an_id, ROW(KEEPS_ID), PROBE_NEEDS_PERSON},
    {look_at_first_light, ROW(FIRST_BRIGHTNESS), PROBE_NEEDS_PERSON},
    {show_twice, ROW(KEEPS_BUFFER), PROBE_NEEDS_PERSON},
    {0},
};

const probe_plan_t optimus_probe = {meet, experiments, leave};
