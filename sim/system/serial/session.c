#include "sim/system/serial/session.h"

#include "sim/base/process/wall_clock.h"

enum { BYTES_SHOWN = 16, BYTES_BEFORE_MISMATCH = 4 };

// No healthy port takes nothing for this long.
#define WRITE_PATIENCE SECONDS(5)

// On top of a device's own patience, for a simulated one on a busy machine.
#define REPLY_MARGIN MILLISECONDS(500)

// Between single recovery bytes: longer than an adapter holds a reply back.
#define RECOVERY_PACE MILLISECONDS(20)
#define RECOVERY_LIMIT SECONDS(10)

static bool pump(session_t *session, buffer_t *pending, nanos_t deadline, problem_t *problem)
{
    session->port_failed =
        !serial_pump(session->serial, pending, &session->received, deadline, problem);
    return !session->port_failed;
}

bool session_gather(session_t *session, size_t size, nanos_t deadline, problem_t *problem)
{
    while (session->received.size < size && wall_now() < deadline) {
        if (!pump(session, &(buffer_t){0}, deadline, problem))
            return false;
    }
    return true;
}

static bool send_all(session_t *session, buffer_t *pending, problem_t *problem)
{
    nanos_t deadline = wall_now() + WRITE_PATIENCE;
    while (pending->size > 0) {
        size_t before = pending->size;
        if (!pump(session, pending, deadline, problem))
            return false;
        if (pending->size < before)
            deadline = wall_now() + WRITE_PATIENCE;
        session->port_failed = wall_now() >= deadline;
        if (session->port_failed)
            return problem_set(problem, "the port takes no more bytes; if it is a simulator's, "
                                        "see that it is not paused");
    }
    return true;
}

static bool send_copies(session_t *session, const uint8_t *bytes, size_t size, size_t copies,
                        problem_t *problem)
{
    buffer_t pending = {0};
    for (size_t i = 0; i < copies; i++)
        buffer_append(&pending, bytes, size);
    bool sent = send_all(session, &pending, problem);
    buffer_free(&pending);
    return sent;
}

// Drops all but half a report, which must stay whole. True if there was more than reports.
static bool drop_replies(session_t *session)
{
    bool any = plan_skip_reports(session->desc, session->config, &session->received) &&
               session->received.size > 0;
    if (any)
        buffer_clear(&session->received);
    return any;
}

static nanos_t after_sending(const session_t *session, nanos_t length)
{
    return later(wall_now(), serial_sent_by(session->serial)) + length;
}

// Drops replies until none has come for `silence`, or for `most` in all.
static bool await_silence(session_t *session, nanos_t silence, nanos_t most, problem_t *problem)
{
    nanos_t quiet = after_sending(session, silence), limit = after_sending(session, silence + most);
    while (wall_now() < quiet) {
        if (!pump(session, &(buffer_t){0}, quiet, problem))
            return false;
        if (drop_replies(session))
            quiet = earlier(limit, later(quiet, wall_now() + silence));
    }
    return true;
}

static void describe_failure(const session_t *session, const exchange_t *exchange,
                             problem_t *problem)
{
    const buffer_t *actual = &session->received;
    size_t same = 0;
    while (same < min_size(actual->size, exchange->reply_size) &&
           actual->data[same] == exchange->reply[same])
        same++;
    size_t from = same < BYTES_SHOWN ? 0 : same - BYTES_BEFORE_MISMATCH;
    buffer_t text = {0};
    if (from > 0)
        buffer_printf(&text, "from byte %zu, ", from + 1);
    buffer_append_text(&text, "expected ");
    buffer_append_hex(&text, exchange->reply + from,
                      min_size(exchange->reply_size - from, BYTES_SHOWN), BYTES_SHOWN);
    buffer_append_text(&text, actual->size > 0 ? ", got " : ", got nothing");
    if (actual->size > 0)
        buffer_append_hex(&text, actual->data + from, min_size(actual->size - from, BYTES_SHOWN),
                          BYTES_SHOWN);
    problem_set(problem, "%s reply while %s: %s", actual->size > 0 ? "wrong" : "no",
                exchange->purpose, buffer_text(&text));
    buffer_free(&text);
}

static reply_verdict_t await_reply(session_t *session, const exchange_t *exchange,
                                   problem_t *problem)
{
    nanos_t patience = exchange->patience + session->latency + REPLY_MARGIN;
    nanos_t deadline =
        after_sending(session, serial_line_time(session->serial, exchange->reply_size) + patience);
    for (size_t most_seen = 0;;) {
        reply_verdict_t verdict =
            plan_take_reply(session->desc, session->config, exchange, &session->received);
        if (session->received.size > most_seen) {
            most_seen = session->received.size;
            deadline = later(deadline, wall_now() + patience);
        }
        if (verdict != REPLY_INCOMPLETE || wall_now() >= deadline ||
            !pump(session, &(buffer_t){0}, deadline, problem))
            return verdict;
    }
}

bool session_exchange(session_t *session, const exchange_t *exchange, problem_t *problem)
{
    if (!send_copies(session, exchange->request, exchange->request_size, 1, problem))
        return false;
    if (await_reply(session, exchange, problem) == REPLY_GOOD) {
        if (exchange->reply_size > 0)
            serial_note_answered(session->serial);
        return true;
    }
    if (session->port_failed)
        return false;
    describe_failure(session, exchange, problem);
    await_silence(session, session->latency, plan_time_allowed(session->desc, exchange), problem);
    return false;
}

// Sends recovery bytes, and says whether a reply came within `patience`.
static bool prod(session_t *session, size_t count, nanos_t patience, problem_t *problem)
{
    if (!send_copies(session, &session->desc->host->recovery_byte, 1, count, problem))
        return false;
    nanos_t deadline = after_sending(session, patience);
    while (wall_now() < deadline && pump(session, &(buffer_t){0}, deadline, problem)) {
        if (drop_replies(session))
            return true;
    }
    return false;
}

// Single bytes are slow, since each must wait out the adapter. A device that is in step takes all
// but the last in silence, so those go at once; only one that answers early needs single bytes.
static void complete_frame(session_t *session, size_t count, problem_t *problem)
{
    if (!prod(session, count - 1, session->latency, problem)) {
        if (!session->port_failed)
            prod(session, 1, session->latency + REPLY_MARGIN, problem);
        return;
    }
    if (!await_silence(session, RECOVERY_PACE, session->latency, problem))
        return;
    nanos_t limit = wall_now() + RECOVERY_LIMIT;
    while (count-- > 0 && !session->port_failed && wall_now() < limit &&
           !prod(session, 1, RECOVERY_PACE, problem))
        continue;
}

bool session_settle(session_t *session, problem_t *problem)
{
    return await_silence(session, session->desc->host->recovery_silence + session->latency,
                         RECOVERY_LIMIT, problem);
}

bool session_recover(session_t *session, problem_t *problem)
{
    const host_protocol_t *host = session->desc->host;
    drop_replies(session);
    if (host->recovery_count > 0)
        complete_frame(session, host->recovery_count, problem);
    return !session->port_failed && session_settle(session, problem);
}
