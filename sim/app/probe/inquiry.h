// `oledsim probe`: a device's experiments, over a serial port and with whoever is at the terminal.
#pragma once

#include "sim/app/probe/findings.h"
#include "sim/base/buffer.h"
#include "sim/system/serial/serial.h"

// Fill in the members up to `should_stop`, and the probe's `may_store`.
typedef struct {
    probe_t probe;
    const device_desc_t *desc;
    const char *path;
    serial_t *serial; // opened again if a power cycle takes the port away

    // NULL if nobody is there. Returns the first character typed, or -1 at the end of input.
    int (*prompt)(void *context, const char *text);
    void (*progress)(void *context, size_t done, size_t total, const char *next);
    bool (*should_stop)(void *context);
    void *context;

    buffer_t received;
    bool port_failed;
    problem_t problem;
} inquiry_t;

// False if the board did not answer. If the port failed later, what was found before that stands.
bool inquiry_run(inquiry_t *inquiry);
void inquiry_free(inquiry_t *inquiry); // closes the port
