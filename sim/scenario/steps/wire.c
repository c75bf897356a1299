// Steps that act as the host on a device's line.
#include "sim/base/duration.h"
#include "sim/files/json/bytes.h"
#include "sim/scenario/steps/shared.h"

enum { BYTES_SHOWN = 32, BYTES_BEFORE_MISMATCH = 8 };

// After a wrong byte, the rest of the reply gets this long to arrive for the report.
#define MISMATCH_PATIENCE MILLISECONDS(50)

static step_status_t run_send(step_run_t *run)
{
    if (unit_backlog(run->unit) > UNIT_BACKLOG_LIMIT)
        return step_fail(run, "the limit of 64 MiB is already queued on the line; wait for it");
    buffer_t bytes = {0};
    bytes_parse(step_text(run->step, "bytes"), &bytes, NULL, &run->problem);
    unit_send(run->unit, bytes.data, bytes.size);
    buffer_free(&bytes);
    return STEP_DONE;
}

// The bytes are taken as they match, so a reply may be longer than the unread copy can hold.
typedef struct {
    buffer_t bytes, wildcards, taken;
    nanos_t from, deadline;
    bool mismatched;
} expect_state_t;

static void append_expected(const expect_state_t *state, size_t from, buffer_t *out)
{
    for (size_t i = from; i < state->bytes.size && i < from + BYTES_SHOWN; i++) {
        buffer_append_text(out, i > from ? " " : "");
        if (state->wildcards.data[i])
            buffer_append_text(out, "??");
        else
            buffer_append_hex(out, state->bytes.data + i, 1, 1);
    }
    if (state->bytes.size > from + BYTES_SHOWN)
        buffer_printf(out, " ... (%zu bytes)", state->bytes.size);
}

// Puts back what was taken, so that a failed check has read nothing.
static void put_back(step_run_t *run, expect_state_t *state)
{
    buffer_t *unread = unit_unread(run->unit);
    buffer_append(&state->taken, unread->data, unread->size);
    buffer_free(unread);
    *unread = state->taken;
    state->taken = (buffer_t){0};
}

static step_status_t fail_expect(step_run_t *run, expect_state_t *state)
{
    size_t matched = state->taken.size;
    size_t from = matched < BYTES_SHOWN ? 0 : matched - BYTES_BEFORE_MISMATCH;
    put_back(run, state);
    const buffer_t *actual = unit_unread(run->unit);
    const char *lead = from > 0 ? "... " : "";

    buffer_t text = {0};
    if (state->mismatched)
        buffer_printf(&text, "byte %zu differs", matched + 1);
    else
        buffer_printf(&text, "%zu of %zu bytes came within %s", matched, state->bytes.size,
                      duration_format(state->deadline - state->from).text);
    buffer_printf(&text, "\n  expected: %s", lead);
    append_expected(state, from, &text);
    buffer_printf(&text, "\n  actual:   %s", actual->size > 0 ? lead : "nothing");
    if (actual->size > 0)
        buffer_append_hex(&text, actual->data + from, min_size(actual->size - from, BYTES_SHOWN),
                          BYTES_SHOWN);
    if (actual->size > from + BYTES_SHOWN)
        buffer_printf(&text, " ... (%zu bytes)", actual->size);
    step_fail(run, "%s", buffer_text(&text));
    buffer_free(&text);
    return STEP_FAILED;
}

static void take_matching(expect_state_t *state, buffer_t *unread)
{
    size_t at = state->taken.size, count = 0;
    size_t available = min_size(unread->size, state->bytes.size - at);
    while (count < available && (state->wildcards.data[at + count] ||
                                 state->bytes.data[at + count] == unread->data[count]))
        count++;
    buffer_append(&state->taken, unread->data, count);
    buffer_consume(unread, count);
    state->mismatched = count < available;
}

static step_status_t run_expect(step_run_t *run)
{
    expect_state_t *state = run->state;
    buffer_t *unread = unit_unread(run->unit);
    nanos_t now = step_now(run);
    if (run->first) {
        bytes_parse(step_text(run->step, "bytes"), &state->bytes, &state->wildcards, &run->problem);
        state->from = step_line_clear(run);
        state->deadline =
            state->from + step_duration(run->step, "within", SECONDS(1)) + run->simulator->latency;
    }
    if (!state->mismatched) {
        take_matching(state, unread);
        if (state->mismatched)
            state->deadline = earlier(state->deadline, now + MISMATCH_PATIENCE);
    }
    if (state->taken.size < state->bytes.size) {
        bool all_there = state->taken.size + unread->size >= state->bytes.size;
        if (all_there || now >= state->deadline)
            return fail_expect(run, state);
        return step_watch_until(run, state->deadline);
    }
    nanos_t soonest = step_duration(run->step, "not_before", 0);
    nanos_t took = now - earlier(now, state->from);
    if (took + run->simulator->latency >= soonest)
        return STEP_DONE;
    put_back(run, state);
    return step_fail(run, "the bytes were right, but came after %s; expected not before %s",
                     duration_format(took).text, duration_format(soonest).text);
}

static bool check_expect(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    (void)scenario;
    return step_duration(step, "not_before", 0) <= step_duration(step, "within", SECONDS(1)) ||
           problem_set(problem, "\"not_before\" is later than \"within\" (1s unless given), so it "
                                "can never pass; raise \"within\"");
}

static void finish_expect(step_run_t *run)
{
    expect_state_t *state = run->state;
    buffer_free(&state->bytes);
    buffer_free(&state->wildcards);
    buffer_free(&state->taken);
}

static step_status_t run_expect_silence(step_run_t *run)
{
    nanos_t length = step_duration(run->step, "for", 0);
    // A real board's bytes that come at the very end may have been sent after it.
    nanos_t end = run->started + length;
    bool *checked = run->state;
    step_status_t status = step_wait_until(run, end - earlier(length, run->simulator->latency));
    const buffer_t *unread = unit_unread(run->unit);
    if (status != STEP_DONE)
        return status;
    *checked |= unread->size == 0;
    if (*checked)
        return step_wait_until(run, end);
    buffer_t hex = {0};
    buffer_append_hex(&hex, unread->data, unread->size, BYTES_SHOWN);
    step_fail(run, "the device was not silent\n  expected: nothing for %s\n  actual:   %s",
              duration_format(length).text, buffer_text(&hex));
    buffer_free(&hex);
    return STEP_FAILED;
}

static step_status_t run_discard(step_run_t *run)
{
    buffer_clear(unit_unread(run->unit));
    return STEP_DONE;
}

static step_status_t run_cut_short(step_run_t *run)
{
    unit_cut_short(run->unit);
    return STEP_DONE;
}

static const char picture_help[] = "a picture of the screen's size";

static const field_t send_fields[] = {
    DEVICE_FIELD,
    {"bytes", FIELD_BYTES, true, "hex pairs, 'text', ITEM*N and sum8"},
    {0},
};

static const field_t send_image_fields[] = {
    SCREEN_FIELD,
    {"file", FIELD_PATH, true, picture_help},
    {"slot", FIELD_INTEGER, false, "the slot or address to store it at", 0, 65535},
    FIT_FIELD("a picture of another size"),
    {0},
};

static const field_t place_image_fields[] = {
    SCREEN_FIELD,
    {"file", FIELD_PATH, true, picture_help},
    FIT_FIELD("a picture of another size"),
    {0},
};

static const field_t expect_fields[] = {
    DEVICE_FIELD,
    {"bytes", FIELD_PATTERN, true, "as for send, with ?? for any byte"},
    {"within", FIELD_DURATION, false, "the latest that the last byte may come; default 1s"},
    {"not_before", FIELD_DURATION, false, "the earliest that the last byte may come"},
    {0},
};

static const field_t silence_fields[] = {
    DEVICE_FIELD,
    {"for", FIELD_DURATION, true, "how long"},
    {0},
};

static const field_t device_only[] = {DEVICE_FIELD, {0}};

const step_kind_t wire_steps[] = {
    {"send", "Queues bytes as the host.", send_fields, .run = run_send, .effect = STEP_PROMPTS},
    {"send_image", "Does the host's whole side of showing or storing a picture.", send_image_fields,
     .state_size = sizeof(send_image_state_t), .check = send_image_check, .run = send_image_run,
     .finish = send_image_finish, .check_file = send_image_check_file},
    {"place_image", "Puts a picture on a screen without the wire, as dropping it on a key does.",
     place_image_fields, NEEDS_MODEL_TO_ACT, .run = place_image_run,
     .check_file = send_image_check_file},
    {"expect", "Checks the next unread bytes, advancing time until they are there.", expect_fields,
     .state_size = sizeof(expect_state_t), .check = check_expect, .run = run_expect,
     .finish = finish_expect},
    {"expect_silence", "Advances time, and fails if any byte is then unread.", silence_fields,
     .state_size = sizeof(bool), .run = run_expect_silence},
    {"discard", "Drops unread bytes.", device_only, .run = run_discard},
    {"cut_short", "Ends the exchange in flight: the request arrives now, and its reply is lost.",
     device_only, NEEDS_MODEL_TO_ACT, .run = run_cut_short},
    {0},
};
