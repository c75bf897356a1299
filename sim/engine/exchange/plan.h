// A host's side of a job as a list of exchanges, and the check of what comes back.
#pragma once

#include "devices/device.h"
#include "sim/base/buffer.h"

typedef struct {
    exchange_sink_t sink; // hand this to a host_protocol_t function
    exchange_t *exchanges;
    size_t count;
} plan_t;

void plan_init(plan_t *plan);
void plan_free(plan_t *plan);

typedef enum { REPLY_INCOMPLETE, REPLY_GOOD, REPLY_WRONG } reply_verdict_t;

// Consumes whole reports from the front of `received`. False if half of one is left there.
bool plan_skip_reports(const device_desc_t *desc, const void *config, buffer_t *received);

// Consumes any reports, and then the exchange's reply if it is all there and right.
reply_verdict_t plan_take_reply(const device_desc_t *desc, const void *config,
                                const exchange_t *exchange, buffer_t *received);

// How long to wait for the reply, from handing the request over.
nanos_t plan_time_allowed(const device_desc_t *desc, const exchange_t *exchange);
