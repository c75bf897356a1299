// A player's end of the line: one exchange at a time, reports sorted from replies, and the way back
// into step after a failure.
#pragma once

#include "sim/engine/exchange/plan.h"

typedef enum {
    COURIER_FREE,
    COURIER_BUSY,
    COURIER_ANSWERED,           // with the exchange's reply
    COURIER_ANSWERED_OTHERWISE, // with the other reply that was allowed
    COURIER_FAILED,
} courier_status_t;

// Fill in the first six members, and free `message`.
typedef struct {
    const device_desc_t *desc;
    const void *config;
    nanos_t latency;
    void *context;
    void (*send)(void *context, const uint8_t *bytes, size_t size); // may call courier_receive
    void (*report)(void *context, nanos_t now, const report_t *report, const uint8_t *bytes);

    enum { PHASE_IDLE, PHASE_AWAITING, PHASE_PRODDING, PHASE_SETTLING } phase;
    nanos_t due; // of the phase's end
    courier_status_t verdict;
    const exchange_t *exchange, *other;
    size_t reply_size; // of the last exchange, by which to pass over a stray reply

    buffer_t message; // part of one
    bool is_report;
    nanos_t last_byte;

    size_t most_missing, prodded; // see prod()
    bool prod_answered;
    nanos_t silence, settle_by;
} courier_t;

// The exchanges must last until it is over. `other` may be NULL; only its reply is used.
void courier_send(courier_t *courier, nanos_t now, const exchange_t *exchange,
                  const exchange_t *other, nanos_t patience);

// Brings the device back from any state, as its protocol says.
void courier_recover(courier_t *courier, nanos_t now);

// Only lets the line fall silent.
void courier_settle(courier_t *courier, nanos_t now, nanos_t silence);

void courier_receive(courier_t *courier, nanos_t now, const uint8_t *bytes, size_t size);

// Gives each exchange's outcome once. While it is busy, call it again at `due`.
courier_status_t courier_run(courier_t *courier, nanos_t now);
