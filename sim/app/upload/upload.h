// Programs a device with a design, over its wire protocol.
#pragma once

#include "sim/files/design/design.h"
#include "sim/system/serial/session.h"

// Fill in all but the last two members.
typedef struct upload {
    session_t *session;
    const design_t *design;
    bool verify;
    int retries; // for each exchange

    void *context;
    void (*progress)(void *context, size_t done, size_t total, const char *next);
    void (*retrying)(void *context, const char *why);
    bool (*should_stop)(void *context); // asked between pictures and records; may be NULL

    size_t retried;
    size_t read_back; // how many pictures and records were
} upload_t;

// Pictures, then records, then whatever makes the device show them.
bool upload_run(upload_t *upload, problem_t *problem);
