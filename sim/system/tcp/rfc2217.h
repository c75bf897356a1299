// The server's side of RFC 2217: Telnet with the COM port option. It does no I/O.
//
// Settings are stored and confirmed, and the modem lines are those of a device that is always
// ready. Data is always binary, agreed or not, and line-state notices are never sent.
#pragma once

#include <stdbool.h>

#include "sim/base/buffer.h"

enum { RFC2217_PARITY_NONE = 1, RFC2217_ONE_STOP_BIT = 1 };
enum { RFC2217_CONTROL_GROUPS = 5, RFC2217_LONGEST_REQUEST = 8 };

typedef struct {
    // As the client has set them, in the protocol's own numbers.
    uint32_t baud;
    uint8_t data_bits; // 5 to 8
    uint8_t parity;    // 1 to 5: none, odd, even, mark, space
    uint8_t stop_bits; // 1 to 3: one, two, one and a half
    bool suspended;    // the client has asked for no data for now

    uint8_t controls[RFC2217_CONTROL_GROUPS];
    uint8_t modem_mask;
    uint8_t ours_on, theirs_on, ours_asked, theirs_asked; // a bit for each option we know

    int phase;
    uint8_t verb;
    uint8_t request[RFC2217_LONGEST_REQUEST];
    size_t request_size; // it counts on past what is kept
} rfc2217_t;

// Starts at `baud`, 8N1, and appends the opening offers.
void rfc2217_init(rfc2217_t *session, uint32_t baud, buffer_t *to_client);

// Takes the client's bytes, split anywhere, and returns how many. It takes at least one, and
// stops so that all the data it appends was sent under the settings it leaves.
size_t rfc2217_receive(rfc2217_t *session, const uint8_t *bytes, size_t size, buffer_t *data,
                       buffer_t *to_client);

// Appends a device's bytes, escaped.
void rfc2217_send(const uint8_t *bytes, size_t size, buffer_t *to_client);
