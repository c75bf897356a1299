// Experiments on a real controller, and the host's side that they share.
//
// Commands are written as text, where the opcodes are letters too: 26 51 5A is "&QZ".
#pragma once

#include "devices/cl04fl/controller.h"
#include "devices/probe.h"

#define DISABLE_EXECUTION "&QZ"
#define ENABLE_EXECUTION "&Qe"
#define QUERY_VERSION "&\x15"

// Longer than the time-out of a command, with an adapter's delay.
#define QUIET MILLISECONDS(200)

typedef struct {
    int kind; // its first byte; -1 if none came
    uint16_t address;
} message_t;

// talk.c
message_t cl04fl_next_message(probe_t *probe, nanos_t deadline);
message_t cl04fl_await(probe_t *probe, int kind, nanos_t patience); // passes over all others
int cl04fl_next_reply(probe_t *probe, nanos_t patience);            // passes over reports

// Whether 61, `size` bytes and 79 came.
bool cl04fl_hear(probe_t *probe, uint8_t *data, size_t size);
bool cl04fl_ask(probe_t *probe, const void *request, size_t request_size, uint8_t *data,
                size_t size);
#define COMMAND(probe, literal) cl04fl_ask(probe, "" literal, sizeof(literal) - 1, NULL, 0)

// Takes all the replies so far, and returns how many were `kind`; or -1 if it is not answering.
int cl04fl_count_replies(probe_t *probe, int kind);

// Waits out a start-up, and stops the timers.
bool cl04fl_get_in_step(probe_t *probe);

// False if there is no card. `reply` gets the address and the block.
bool cl04fl_upload_block(probe_t *probe, unsigned address, uint8_t reply[2 + CARD_BLOCK_SIZE]);

// wire.c
const char *cl04fl_meet(probe_t *probe);
void cl04fl_try_replies(probe_t *probe);
void cl04fl_try_rebooting(probe_t *probe);
void cl04fl_fill_buffer(probe_t *probe);
void cl04fl_time_download(probe_t *probe);
void cl04fl_try_card_error(probe_t *probe);
void cl04fl_click_while_busy(probe_t *probe);
void cl04fl_hold_both(probe_t *probe);

// timers.c
void cl04fl_try_timers(probe_t *probe);
void cl04fl_show_a_block(probe_t *probe);

// screens.c
void cl04fl_look_at_drawing(probe_t *probe);
void cl04fl_pass_brightest(probe_t *probe);
