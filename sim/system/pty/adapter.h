// The USB serial adapter that a port is to the programs of a guest. sim/system/pty/call.h lists its
// calls.
#pragma once

#include "devices/nanos.h"
#include "sim/base/buffer.h"
#include "sim/system/pty/call.h"
#include "sim/system/pty/pty.h"

typedef struct port port_t;

// A call that has come, and is not yet answered.
typedef struct call {
    int socket;
    port_t *port; // NULL until it has been read
    call_header_t header;
    buffer_t input;
    union {
        uint8_t bytes[LARGEST_ARGUMENT];
        int32_t number;
    } output;
    uint32_t allowance;
    int32_t written;
    bool interrupted;
    nanos_t until; // 0, or when its wait is over
    struct call *next;
} call_t;

// It lasts from plugging to unplugging, as a driver's state does.
typedef struct {
    call_t *calls;     // oldest first
    nanos_t next_look; // when one of them, or the gate, can go on
    bool in_use;       // a call has come since the last host left

    size_t gate;            // if not 0, the pty takes nothing until the queue is shorter than this
    uint32_t taken, handed; // bytes from the host, and to it

    struct termios2 mode; // what the pty was last known to hold
    tcflag_t framing;     // the flags that a pty forgets
    speed_t last_baud;    // which stays in force under B0
    int lines, flags, custom_divisor;
    unsigned short close_delay, closing_wait;
    bool in_break;

    int announced; // opens that calls have told of, and the news has not
    int32_t opener;
    bool unchecked; // a program that makes no calls may have changed the settings
} adapter_t;

// A function of the table gives a call's result, or this to be asked again.
enum { ANSWER_LATER = ANSWER_PASS - 1 };

#define DECLARE_ANSWER(request, input, output, drains, function)                                   \
    int32_t function(port_t *port, call_t *call);
ADAPTER_CALLS(DECLARE_ANSWER) // NOLINT(readability-redundant-declaration)
#undef DECLARE_ANSWER

// adapter.c
void adapter_start(port_t *port);
void adapter_reset(port_t *port, bool keep_settings); // after the last close
void adapter_note_open(port_t *port);

// Answers the calls that can be answered now. The pty has just been read.
void adapter_follow(port_t *port);

// adapter_mode.c
bool adapter_admits(port_t *port); // whether bytes pass under the host's settings

// adapter_queue.c
size_t adapter_queue(const port_t *port); // bytes written that have yet to cross the line
int32_t adapter_await_queue(port_t *port, size_t most);                 // 0 or ANSWER_LATER
int32_t adapter_await_time(port_t *port, call_t *call, nanos_t length); // from its first asking
void adapter_move_gate(port_t *port);
