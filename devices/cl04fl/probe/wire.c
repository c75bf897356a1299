// Experiments on the controller's replies, its start-up, its card and its switches.
#include <string.h>

#include "devices/cl04fl/probe/probe.h"

enum { PING = 0x01, HEADER_SIZE = 6, SETUP_FLAG1 = 3 };

#define BYTE_TIME (SECONDS(10) / 115200)

static const char no_card[] = "it needs the card; put one in";
static const char silenced[] = "Flag1 of the card's set-up data turns the reports for it off";

static cl04fl_config_t *config_of(const probe_t *probe)
{
    return probe->config;
}

const char *cl04fl_meet(probe_t *probe)
{
    uint8_t version;
    probe_pause(probe, QUIET);
    if (!cl04fl_get_in_step(probe) || !cl04fl_ask(probe, QUERY_VERSION, 2, &version, 1))
        return "it did not answer with 61 and 79, which Flag1 must leave on";
    config_of(probe)->firmware = version;

    // Zeros are no commands, so only the ping after them is answered.
    static const uint8_t late_ping[1200] = {[1199] = PING};
    for (int round = 0; round < 3; round++) {
        nanos_t start = probe->now(probe);
        probe->send(probe, late_ping, sizeof late_ping);
        cl04fl_await(probe, REPLY_ACCEPTED, PROBE_PATIENCE);
        probe->is_untimed |= probe->now(probe) - start < sizeof late_ping * BYTE_TIME * 3 / 4;
        cl04fl_count_replies(probe, REPLY_DONE);
    }
    return NULL;
}

// Why reports of this kind cannot be relied on, or NULL.
static const char *obstacle_to(probe_t *probe, signal_t signal)
{
    uint8_t setup[2 + CARD_BLOCK_SIZE];
    if (!cl04fl_upload_block(probe, SETUP_ADDRESS, setup))
        return no_card;
    return setup[2] == SETUP_MARK && setup[SETUP_FLAG1] & signal ? silenced : NULL;
}

static void upload_a_blank_block(probe_t *probe)
{
    uint8_t reply[2 + CARD_BLOCK_SIZE];
    for (unsigned address = 0xFFFE; address > 0xF000; address -= 0x101) {
        if (!cl04fl_upload_block(probe, address, reply)) {
            probe_leave_open(probe, CL04FL_BLANK_BLOCK, no_card);
            return;
        }
        if (memcmp(reply, reply + 1, sizeof reply - 1) == 0 &&
            (reply[0] == 0 || reply[0] == 0xFF)) {
            probe_settle(probe, CL04FL_BLANK_BLOCK, reply[0]);
            return;
        }
    }
}

static void step_past_the_last_address(probe_t *probe)
{
    const char *obstacle = obstacle_to(probe, SIGNAL_ADDRESS);
    if (obstacle)
        probe_leave_open(probe, CL04FL_ADDRESS_WRAPS, obstacle);
    if (obstacle || !COMMAND(probe, ".1FFFF") || !COMMAND(probe, ".3"))
        return;
    uint16_t address = cl04fl_await(probe, REPORT_ADDRESS + LEFT, PROBE_PATIENCE).address;
    if (address == 1 || address == CARD_LAST_ADDRESS)
        probe_settle(probe, CL04FL_ADDRESS_WRAPS, address == 1);
}

static void settle_on_count(probe_t *probe, int row, int count)
{
    if (count == 0 || count == 1)
        probe_settle(probe, row, (uint64_t)count);
}

void cl04fl_try_replies(probe_t *probe)
{
    PROBE_SEND(probe, "\x01");
    settle_on_count(probe, CL04FL_PING_IS_DONE, cl04fl_count_replies(probe, REPLY_DONE));
    PROBE_SEND(probe, "'G000a"); // the colour of rows
    settle_on_count(probe, CL04FL_TAKES_LOWER_CASE, cl04fl_count_replies(probe, REPLY_DONE));
    upload_a_blank_block(probe);
    step_past_the_last_address(probe);
}

// Reboots it. True if the brightness screen is up, and so the 11 is yet to come.
static bool begin_boot(probe_t *probe)
{
    PROBE_SEND(probe, "$");
    if (cl04fl_await(probe, REPLY_ACCEPTED, PROBE_PATIENCE).kind < 0)
        return false;
    int next = probe->receive(probe, probe->now(probe) + 3 * QUIET);
    probe_settle(probe, CL04FL_REBOOT_IS_DONE, next == REPLY_DONE);
    if (next == REPLY_DONE)
        next = probe->receive(probe, probe->now(probe) + 3 * QUIET);
    config_of(probe)->skip_boot = next == REPORT_READY;
    return !config_of(probe)->skip_boot;
}

static bool end_boot(probe_t *probe)
{
    return cl04fl_await(probe, REPORT_READY, BRIGHTNESS_SCREEN_TIME + PROBE_PATIENCE).kind >= 0;
}

void cl04fl_try_rebooting(probe_t *probe)
{
    const char *obstacle = obstacle_to(probe, SIGNAL_ADDRESS);
    bool boots = begin_boot(probe);
    if (boots)
        PROBE_SEND(probe, "\x01");
    if (boots ? !end_boot(probe) : !config_of(probe)->skip_boot)
        return;

    // The start addresses would come before any timer's report or any reply.
    PROBE_SEND(probe, "\x01");
    int first = cl04fl_next_message(probe, probe->now(probe) + PROBE_PATIENCE).kind;
    int pings = (first == REPLY_ACCEPTED) + cl04fl_count_replies(probe, REPLY_ACCEPTED);
    if (obstacle)
        probe_leave_open(probe, CL04FL_REPORTS_START, obstacle);
    else if (first >= 0)
        probe_settle(probe, CL04FL_REPORTS_START, first == REPORT_ADDRESS + LEFT);
    if (boots)
        settle_on_count(probe, CL04FL_KEEPS_BOOT_BYTES, pings - 1);
    else
        probe_leave_open(probe, CL04FL_KEEPS_BOOT_BYTES, probe_no_difference);
    COMMAND(probe, DISABLE_EXECUTION);
}

// While it sends an image or boots, it leaves what comes in the buffer. Each ping that still fits
// is answered afterwards.
void cl04fl_fill_buffer(probe_t *probe)
{
    static const uint8_t pings[3000] = {[100] = PING, [600] = PING, [2999] = PING};
    static const unsigned sizes[] = {256, 1024, RECEIVE_BUFFER_SIZE};
    if (!probe->is_untimed && !obstacle_to(probe, SIGNAL_ALWAYS)) {
        uint8_t request[HEADER_SIZE + sizeof pings] = ")V0001", image[CARD_IMAGE_SIZE];
        memcpy(request + HEADER_SIZE, pings, sizeof pings);
        if (!cl04fl_ask(probe, request, sizeof request, image, sizeof image))
            return;
    } else if (probe_knows(probe, CL04FL_KEEPS_BOOT_BYTES) &&
               probe_value(probe, CL04FL_KEEPS_BOOT_BYTES) && begin_boot(probe)) {
        probe->send(probe, pings, sizeof pings);
        end_boot(probe);
    } else {
        probe_leave_open(probe, CL04FL_BUFFER_SIZE, probe->is_untimed ? probe_no_timing : no_card);
        return;
    }
    // Only after the first answer is there room for more.
    if (cl04fl_await(probe, REPLY_ACCEPTED, PROBE_PATIENCE).kind < 0)
        return;
    int more = cl04fl_count_replies(probe, REPLY_ACCEPTED);
    if (more >= 0 && more <= 2)
        probe_settle(probe, CL04FL_BUFFER_SIZE, sizes[more]);
    COMMAND(probe, DISABLE_EXECUTION);
}

// The address gets the image that it had.
void cl04fl_time_download(probe_t *probe)
{
    uint8_t image[CARD_IMAGE_SIZE], request[HEADER_SIZE + 2 * CARD_IMAGE_SIZE] = "(VFFFF";
    if (!cl04fl_ask(probe, ")VFFFF", HEADER_SIZE, image, sizeof image)) {
        probe_leave_open(probe, CL04FL_STORE_TIME, no_card);
        return;
    }
    cl04fl_write_hex(image, sizeof image, request + HEADER_SIZE);
    nanos_t least = NEVER;
    for (int round = 0; round < 2; round++) {
        nanos_t start = probe->now(probe);
        if (cl04fl_ask(probe, request, sizeof request, NULL, 0))
            least = earlier(least, probe->now(probe) - start);
    }
    if (least != NEVER)
        probe_settle(probe, CL04FL_STORE_TIME, least - earlier(least, sizeof request * BYTE_TIME));
}

static void show_with_no_card(probe_t *probe)
{
    uint8_t reply[2];
    PROBE_SEND(probe, ".10001");
    if (cl04fl_next_reply(probe, PROBE_PATIENCE) == REPLY_ACCEPTED &&
        probe_read(probe, reply, sizeof reply, PROBE_PATIENCE) && reply[0] == REPORT_CARD_FAILED)
        probe_settle(probe, CL04FL_CARD_ERROR_IS_DONE, reply[1] == REPLY_DONE);
    cl04fl_count_replies(probe, REPLY_DONE);
}

void cl04fl_try_card_error(probe_t *probe)
{
    if (obstacle_to(probe, SIGNAL_ALWAYS)) {
        show_with_no_card(probe);
    } else if (probe_have_done(probe, CL04FL_CARD_ERROR_IS_DONE, DEED_EJECT, LEFT)) {
        show_with_no_card(probe);
        probe->have_done(probe, DEED_INSERT, LEFT);
    }
}

// A command of 128 no-operations for the chips, sent a digit at a time, keeps it busy for 4 s.
void cl04fl_click_while_busy(probe_t *probe)
{
    const char *obstacle = obstacle_to(probe, SIGNAL_PRESS);
    if (obstacle == silenced)
        probe_leave_open(probe, CL04FL_KEEPS_CLICKS, obstacle);
    if (obstacle == silenced || !probe_have_done(probe, CL04FL_KEEPS_CLICKS, DEED_CLICK_SOON, LEFT))
        return;
    PROBE_SEND(probe, "/G80");
    if (cl04fl_next_reply(probe, PROBE_PATIENCE) != REPLY_ACCEPTED)
        return;
    for (int digit = 0; digit < 256; digit++) {
        if (probe->receive(probe, probe->now(probe) + MILLISECONDS(16)) >= 0) {
            probe_pause(probe, QUIET);
            return;
        }
        probe->send(probe, digit % 2 ? "3" : "E", 1);
    }
    int presses = cl04fl_count_replies(probe, REPORT_PRESS + LEFT);
    if (presses > 0 ||
        (presses == 0 && probe_have_done(probe, CL04FL_KEEPS_CLICKS, DEED_CONFIRM_CLICK, LEFT)))
        probe_settle(probe, CL04FL_KEEPS_CLICKS, presses > 0);
}

// From the second press to the last ping that is answered.
static void time_switching_off(probe_t *probe)
{
    unsigned held = 0;
    for (nanos_t deadline = probe->now(probe) + SECONDS(10); held != 3;) {
        int kind = cl04fl_next_message(probe, deadline).kind;
        if (kind < 0)
            return;
        if (kind == REPORT_PRESS + LEFT || kind == REPORT_PRESS + RIGHT)
            held |= 1U << (kind - REPORT_PRESS);
    }
    nanos_t start = probe->now(probe);
    for (nanos_t asked = start; asked < start + SECONDS(8); asked = probe->now(probe)) {
        PROBE_SEND(probe, "\x01");
        if (cl04fl_await(probe, REPLY_ACCEPTED, SECONDS(1)).kind < 0) {
            probe_settle(probe, CL04FL_POWER_OFF_HOLD, asked - start);
            return;
        }
        probe_pause(probe, MILLISECONDS(100));
    }
}

void cl04fl_hold_both(probe_t *probe)
{
    if (!probe_have_done(probe, CL04FL_POWER_OFF_HOLD, DEED_HOLD_BOTH_SOON, LEFT))
        return;
    time_switching_off(probe);
    probe->have_done(probe, DEED_LET_GO, LEFT);
    if (probe_knows(probe, CL04FL_POWER_OFF_HOLD) &&
        probe->have_done(probe, DEED_POWER_CYCLE, LEFT))
        cl04fl_get_in_step(probe);
}
