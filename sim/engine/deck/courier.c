#include "sim/engine/deck/courier.h"

#include <string.h>

// No device pauses this long inside a message.
#define MESSAGE_GAP MILLISECONDS(10)

// Longer than any reading of how soon a recovery byte is answered.
#define PROD_PATIENCE MILLISECONDS(20)

// A line that never falls silent is tried all the same.
#define LONGEST_SETTLING SECONDS(1)

static nanos_t line_time(const courier_t *courier, size_t size)
{
    return device_line_time(courier->desc, size);
}

void courier_send(courier_t *courier, nanos_t now, const exchange_t *exchange,
                  const exchange_t *other, nanos_t patience)
{
    bool has_reply = exchange->reply_size > 0;
    courier->phase = PHASE_AWAITING;
    courier->exchange = exchange;
    courier->other = other;
    courier->reply_size = exchange->reply_size;
    courier->verdict = has_reply ? COURIER_BUSY : COURIER_ANSWERED;
    courier->due = now + line_time(courier, exchange->request_size + exchange->reply_size) +
                   (has_reply ? patience + courier->latency : 0);
    if (!courier->is_report)
        buffer_clear(&courier->message);
    courier->send(courier->context, exchange->request, exchange->request_size);
}

void courier_settle(courier_t *courier, nanos_t now, nanos_t silence)
{
    courier->phase = PHASE_SETTLING;
    courier->silence = silence;
    courier->due = now + silence;
    courier->settle_by = courier->due + LONGEST_SETTLING;
}

// A device that only counts bytes lacks from 1 to `most_missing` of a frame. Whether it answers
// half that many halves the range. `filler` bytes go first, and cannot end a frame.
static void prod(courier_t *courier, nanos_t now, size_t filler, size_t most_missing)
{
    courier->phase = PHASE_PRODDING;
    courier->most_missing = most_missing;
    courier->prodded = (most_missing + 1) / 2;
    courier->prod_answered = false;
    buffer_t bytes = {0};
    while (bytes.size < filler + courier->prodded)
        buffer_append(&bytes, &courier->desc->host->recovery_byte, 1);
    courier->due = now + line_time(courier, bytes.size) + PROD_PATIENCE + courier->latency;
    courier->send(courier->context, bytes.data, bytes.size);
    buffer_free(&bytes);
}

static void prod_again(courier_t *courier, nanos_t now)
{
    const host_protocol_t *host = courier->desc->host;
    size_t sent = courier->prodded;
    if (courier->prod_answered && sent > 1)
        prod(courier, now, host->recovery_count - sent, sent);
    else if (!courier->prod_answered && courier->most_missing > sent)
        prod(courier, now, 0, courier->most_missing - sent);
    else
        courier_settle(courier, now, host->recovery_silence);
}

void courier_recover(courier_t *courier, nanos_t now)
{
    const host_protocol_t *host = courier->desc->host;
    if (host->recovery_count > 0)
        prod(courier, now, 0, host->recovery_count);
    else
        courier_settle(courier, now, host->recovery_silence + courier->latency);
}

static bool is_reply_of(const exchange_t *exchange, const buffer_t *message)
{
    return exchange && exchange->reply_size == message->size &&
           memcmp(exchange->reply + exchange->ignored, message->data + exchange->ignored,
                  message->size - exchange->ignored) == 0;
}

// True once the message is whole.
static bool take_reply_byte(courier_t *courier, nanos_t now)
{
    const buffer_t *message = &courier->message;
    courier->prod_answered = true;
    if (courier->phase == PHASE_SETTLING)
        courier->due = earlier(now + courier->silence, courier->settle_by);
    if (message->size < courier->reply_size)
        return false;
    if (courier->phase == PHASE_AWAITING && courier->verdict == COURIER_BUSY) {
        courier->due = now;
        if (is_reply_of(courier->exchange, message))
            courier->verdict = COURIER_ANSWERED;
        else if (is_reply_of(courier->other, message))
            courier->verdict = COURIER_ANSWERED_OTHERWISE;
        else
            courier->verdict = COURIER_FAILED;
    }
    return true;
}

void courier_receive(courier_t *courier, nanos_t now, const uint8_t *bytes, size_t size)
{
    const host_protocol_t *host = courier->desc->host;
    buffer_t *message = &courier->message;
    if (now > courier->last_byte + MESSAGE_GAP + courier->latency)
        buffer_clear(message);
    courier->last_byte = now;
    for (size_t i = 0; i < size; i++) {
        buffer_append(message, bytes + i, 1);
        report_t report;
        courier->is_report = host->read_report && host->read_report(courier->config, message->data,
                                                                    message->size, &report);
        bool whole =
            courier->is_report ? message->size >= report.size : take_reply_byte(courier, now);
        if (whole && courier->is_report)
            courier->report(courier->context, now, &report, message->data);
        if (whole)
            buffer_clear(message);
    }
}

courier_status_t courier_run(courier_t *courier, nanos_t now)
{
    if (courier->phase == PHASE_IDLE)
        return COURIER_FREE;
    if (now < courier->due)
        return COURIER_BUSY;
    if (courier->phase == PHASE_PRODDING) {
        prod_again(courier, now);
        return COURIER_BUSY;
    }
    bool awaited = courier->phase == PHASE_AWAITING;
    courier->phase = PHASE_IDLE;
    if (!awaited)
        return COURIER_FREE;
    return courier->verdict == COURIER_BUSY ? COURIER_FAILED : courier->verdict;
}
