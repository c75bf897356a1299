// A host's talk with one device on a serial port, one exchange at a time. Every call waits.
#pragma once

#include "sim/engine/exchange/plan.h"
#include "sim/system/serial/serial.h"

// A USB adapter gathers bytes for up to 16 ms; the rest is for the two schedulers.
#define USUAL_LATENCY MILLISECONDS(50)

// Fill in the first four members. The caller frees `received`, and closes the port.
typedef struct {
    serial_t *serial;
    const device_desc_t *desc;
    const void *config;
    nanos_t latency;
    buffer_t received;
    bool port_failed; // no retry can help
} session_t;

// Sends the request and checks the reply, passing over reports. After a failure it lets the rest
// of the reply go by.
bool session_exchange(session_t *session, const exchange_t *exchange, problem_t *problem);

// Brings the device back from any state, as its protocol says. False only if the port failed.
bool session_recover(session_t *session, problem_t *problem);

// Drops replies until the device is silent. Use it once a repeated request has been answered, since
// that may have been the late answer to the first. False likewise.
bool session_settle(session_t *session, problem_t *problem);

// Gathers bytes until there are `size` or the wall clock is at `deadline`. False likewise.
bool session_gather(session_t *session, size_t size, nanos_t deadline, problem_t *problem);
