// Experiments on the left switch's timer. Most ask only whether it expires at all.
#include <stdio.h>

#include "devices/cl04fl/probe/probe.h"

// 2E 71 over addresses that no design is likely to use. Timer2 and Timer1 follow.
#define LOOP ".qFF00FFF0"
#define EVERY_100_MS "0A0A"
#define EVERY_500_MS "320A"
#define EVERY_1500_MS "960A"
#define NO_TIMER "0000"

// 26 51 55 with the left switch's two bytes, and no timer for the right one.
#define SET_TIMERS(left) "&QU" left "\0\0"

enum { BLOCKS_SEARCHED = 0x40, BLOCK_TIMER1 = 2 + 6, BLOCK_TIMER2 };

// Four times the longest period that is waited for.
#define EXPIRY_PATIENCE SECONDS(1)

static bool expires(probe_t *probe)
{
    return cl04fl_await(probe, REPORT_TIMER + LEFT, EXPIRY_PATIENCE).kind >= 0;
}

// If it was running already, the expiry may come first. So the reply is left for stop_timers.
static bool runs_when_enabled(probe_t *probe)
{
    PROBE_SEND(probe, ENABLE_EXECUTION);
    return expires(probe);
}

// A loop's end on the right switch could restart the left one's timer, so that stops too.
static bool stop_timers(probe_t *probe)
{
    return cl04fl_count_replies(probe, REPLY_DONE) >= 0 && COMMAND(probe, DISABLE_EXECUTION) &&
           COMMAND(probe, LOOP NO_TIMER) && COMMAND(probe, SET_TIMERS("\0\0")) &&
           COMMAND(probe, DISABLE_EXECUTION);
}

// A Timer1 of 00 is off, and the other byte as 00 is not.
static void try_timer_bytes(probe_t *probe)
{
    if (!stop_timers(probe) || !COMMAND(probe, SET_TIMERS("\x01\0")))
        return;
    bool first_alone = runs_when_enabled(probe);
    if (!stop_timers(probe) || !COMMAND(probe, SET_TIMERS("\0\x01")))
        return;
    bool second_alone = runs_when_enabled(probe);
    if (first_alone && second_alone)
        probe_settle(probe, CL04FL_TIMER_BYTES, TIMER_IN_MILLISECONDS);
    else if (first_alone || second_alone)
        probe_settle(probe, CL04FL_TIMER_BYTES, first_alone ? TIMER1_FIRST : TIMER2_FIRST);
}

static void see_whether_enabled(probe_t *probe, int row)
{
    bool at_once = expires(probe);
    if (at_once || runs_when_enabled(probe))
        probe_settle(probe, row, at_once);
}

static void count_expiry_reports(probe_t *probe)
{
    if (!stop_timers(probe) || !COMMAND(probe, LOOP EVERY_100_MS) || !runs_when_enabled(probe))
        return;
    nanos_t deadline = probe->now(probe) + PROBE_PATIENCE;
    int reports = 0, kind;
    while ((kind = cl04fl_next_message(probe, deadline).kind) >= 0 && kind != REPORT_TIMER + LEFT)
        reports += kind == REPORT_ADDRESS + LEFT;
    if (reports == 0)
        probe_leave_open(probe, CL04FL_REPORTS_TWICE, "it needs FD, which Flag1 turns off");
    else if (reports == 1 || reports == 2)
        probe_settle(probe, CL04FL_REPORTS_TWICE, reports == 2);
}

// With 1.1 s of 1.5 s gone, the expiry is 0.4 s or 1.5 s away.
static void interrupt_a_timer(probe_t *probe)
{
    if (!stop_timers(probe) || !COMMAND(probe, LOOP EVERY_1500_MS) ||
        !COMMAND(probe, ENABLE_EXECUTION))
        return;
    cl04fl_await(probe, REPORT_TIMER + LEFT, MILLISECONDS(1100));
    if (!COMMAND(probe, DISABLE_EXECUTION) || !COMMAND(probe, ENABLE_EXECUTION))
        return;
    bool soon = expires(probe);
    if (soon || expires(probe))
        probe_settle(probe, CL04FL_TIMER_RESUMES, soon);
}

static bool timers_can_be_heard(probe_t *probe)
{
    return stop_timers(probe) && COMMAND(probe, LOOP EVERY_100_MS) && runs_when_enabled(probe) &&
           stop_timers(probe);
}

static const char unheard[] = "it needs the card, and the timers' reports on in Flag1";

void cl04fl_try_timers(probe_t *probe)
{
    static const int rows[] = {CL04FL_TIMER_BYTES, CL04FL_TIMERS_ENABLE, CL04FL_LOOP_ENABLES,
                               CL04FL_REPORTS_TWICE, CL04FL_TIMER_RESUMES};
    if (!timers_can_be_heard(probe)) {
        for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
            probe_leave_open(probe, rows[i], unheard);
        return;
    }
    try_timer_bytes(probe);
    if (stop_timers(probe) && COMMAND(probe, SET_TIMERS("\x01\x01")))
        see_whether_enabled(probe, CL04FL_TIMERS_ENABLE);
    if (stop_timers(probe) && COMMAND(probe, LOOP EVERY_100_MS))
        see_whether_enabled(probe, CL04FL_LOOP_ENABLES);
    count_expiry_reports(probe);
    interrupt_a_timer(probe);
    stop_timers(probe);
}

// The address of a block that is programmed, or 0. One is stored only if none is found.
static unsigned find_block(probe_t *probe, nanos_t *period)
{
    uint8_t block[2 + CARD_BLOCK_SIZE];
    for (unsigned address = 1; address <= BLOCKS_SEARCHED; address++) {
        if (cl04fl_upload_block(probe, address, block) && word_at(block) == address) {
            *period = switch_timer_period(block[BLOCK_TIMER1], block[BLOCK_TIMER2]);
            return address;
        }
    }
    if (!probe->may_store) {
        probe_leave_open(probe, CL04FL_SHOW_LOADS_BLOCK,
                         "it needs an attribute block on the card; upload a design that has one, "
                         "or add --overwrite-storage");
        return 0;
    }
    *period = 0;
    return COMMAND(probe, "*V00400000000000000000") ? BLOCKS_SEARCHED : 0;
}

// The loop gets a timer that is unlike the block's, so an expiry tells which of them is active.
void cl04fl_show_a_block(probe_t *probe)
{
    nanos_t period = 0;
    if (!timers_can_be_heard(probe)) {
        probe_leave_open(probe, CL04FL_SHOW_LOADS_BLOCK, unheard);
        return;
    }
    unsigned address = find_block(probe, &period);
    bool is_quick = period > 0 && period <= 2 * EXPIRY_PATIENCE;
    char show[16];
    int size = snprintf(show, sizeof show, ".1%04X", address);
    if (address != 0 && stop_timers(probe) && (is_quick || COMMAND(probe, LOOP EVERY_500_MS)) &&
        cl04fl_ask(probe, show, (size_t)size, NULL, 0) && COMMAND(probe, ENABLE_EXECUTION)) {
        nanos_t patience = (is_quick ? period : MILLISECONDS(500)) + EXPIRY_PATIENCE;
        bool expired = cl04fl_await(probe, REPORT_TIMER + LEFT, patience).kind >= 0;
        probe_settle(probe, CL04FL_SHOW_LOADS_BLOCK, expired == is_quick);
    }
    stop_timers(probe);
}
