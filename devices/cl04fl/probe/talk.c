// The host's side that the experiments share, and their order.
#include <stdio.h>

#include "devices/cl04fl/probe/probe.h"

message_t cl04fl_next_message(probe_t *probe, nanos_t deadline)
{
    message_t message = {probe->receive(probe, deadline)};
    uint8_t address[2];
    if ((message.kind == REPORT_ADDRESS + LEFT || message.kind == REPORT_ADDRESS + RIGHT) &&
        probe_read(probe, address, sizeof address, PROBE_PATIENCE))
        message.address = word_at(address);
    return message;
}

message_t cl04fl_await(probe_t *probe, int kind, nanos_t patience)
{
    nanos_t deadline = probe->now(probe) + patience;
    message_t message;
    do
        message = cl04fl_next_message(probe, deadline);
    while (message.kind >= 0 && message.kind != kind);
    return message;
}

int cl04fl_next_reply(probe_t *probe, nanos_t patience)
{
    nanos_t deadline = probe->now(probe) + patience;
    for (;;) {
        int kind = cl04fl_next_message(probe, deadline).kind;
        if (kind < 0 || kind == REPLY_ACCEPTED || kind == REPLY_DONE || kind == REPLY_ERROR)
            return kind;
    }
}

bool cl04fl_hear(probe_t *probe, uint8_t *data, size_t size)
{
    // With no card, an upload ends at once with 6F and one more byte.
    if (cl04fl_next_reply(probe, PROBE_PATIENCE) == REPLY_ACCEPTED &&
        probe_read(probe, data, size, PROBE_PATIENCE) &&
        probe->receive(probe, probe->now(probe) + 3 * PROBE_PATIENCE) == REPLY_DONE)
        return true;
    probe_pause(probe, QUIET);
    return false;
}

bool cl04fl_ask(probe_t *probe, const void *request, size_t request_size, uint8_t *data,
                size_t size)
{
    probe->send(probe, request, request_size);
    return cl04fl_hear(probe, data, size);
}

// The controller's name marks the end, so nothing rests on how long a silence was.
int cl04fl_count_replies(probe_t *probe, int kind)
{
    PROBE_SEND(probe, "&RX");
    nanos_t deadline = probe->now(probe) + 2 * PROBE_PATIENCE;
    int count = 0, byte;
    while ((byte = cl04fl_next_message(probe, deadline).kind) >= 0 && byte != 'C')
        count += byte == kind;
    uint8_t rest[sizeof "F04" + 1]; // with the version and the 79
    if (!probe_read(probe, rest, sizeof rest, PROBE_PATIENCE))
        return -1;
    return count - (kind == REPLY_ACCEPTED);
}

bool cl04fl_get_in_step(probe_t *probe)
{
    for (int round = 0; round < 8; round++) {
        PROBE_SEND(probe, "\x01");
        if (cl04fl_await(probe, REPLY_ACCEPTED, SECONDS(1)).kind >= 0)
            break;
    }
    probe_pause(probe, 2 * QUIET);
    return COMMAND(probe, DISABLE_EXECUTION);
}

bool cl04fl_upload_block(probe_t *probe, unsigned address, uint8_t reply[2 + CARD_BLOCK_SIZE])
{
    char request[16];
    int size = snprintf(request, sizeof request, "+V%04X", address);
    return cl04fl_ask(probe, request, (size_t)size, reply, 2 + CARD_BLOCK_SIZE);
}

static void leave(probe_t *probe)
{
    PROBE_SEND(probe, "$");
    cl04fl_await(probe, REPORT_READY, BRIGHTNESS_SCREEN_TIME + PROBE_PATIENCE);
}

#define ROW(name) PROBE_ROW(CL04FL_##name)

static const experiment_t experiments[] = {
    {cl04fl_try_replies,
     ROW(PING_IS_DONE) | ROW(TAKES_LOWER_CASE) | ROW(BLANK_BLOCK) | ROW(ADDRESS_WRAPS)},
    {cl04fl_try_rebooting, ROW(REBOOT_IS_DONE) | ROW(REPORTS_START) | ROW(KEEPS_BOOT_BYTES)},
    {cl04fl_fill_buffer, ROW(BUFFER_SIZE)},
    {cl04fl_try_timers, ROW(TIMER_BYTES) | ROW(TIMERS_ENABLE) | ROW(LOOP_ENABLES) |
                            ROW(REPORTS_TWICE) | ROW(TIMER_RESUMES)},
    {cl04fl_show_a_block, ROW(SHOW_LOADS_BLOCK)},
    {cl04fl_time_download, ROW(STORE_TIME), PROBE_NEEDS_STORAGE | PROBE_NEEDS_TIMING},
    {cl04fl_try_card_error, ROW(CARD_ERROR_IS_DONE)},
    {cl04fl_click_while_busy, ROW(KEEPS_CLICKS), PROBE_NEEDS_PERSON},
    {cl04fl_look_at_drawing,
     PROBE_ROW(ASSUME_COPY_SMEARS) | PROBE_ROW(ASSUME_REMAP_AT_ONCE) |
         PROBE_ROW(SSD1331_KEEPS_ITS_PLACE) | ROW(DIM_TURNS_ON) | ROW(TEXT_WRAPS) |
         ROW(RESTORES_WINDOW),
     PROBE_NEEDS_PERSON},
    {cl04fl_pass_brightest, ROW(BRIGHTNESS_WRAPS), PROBE_NEEDS_PERSON},
    {cl04fl_hold_both, ROW(POWER_OFF_HOLD), PROBE_NEEDS_PERSON},
    {0},
};

const probe_plan_t cl04fl_probe = {cl04fl_meet, experiments, leave};
