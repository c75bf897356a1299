#include "sim/app/record/script.h"

#include <stdlib.h>
#include <string.h>

#include "sim/app/record/notation.h"
#include "sim/base/duration.h"
#include "sim/base/memory.h"

enum { BYTES_PER_STEP = 64 << 10, LONGEST_COMMENT = 80 };

// What `expect` allows unless it is told otherwise.
#define DEFAULT_WITHIN SECONDS(1)

// A USB adapter may hand over one message in parts this far apart.
#define BOARD_GAP MILLISECONDS(20)

// A board was running before the recording began. A model has started up by this time.
#define START_UP_TIME SECONDS(3)

typedef struct {
    const unit_t *unit;
    bool keys_repeat;   // a held key is reported over and over, and its release not at all
    buffer_t reply;     // held
    nanos_t reply_end;  // when its last byte came
    nanos_t last_heard; // when a host's byte last reached the device
    nanos_t line_clear; // when the host's bytes have all crossed: `within` counts from then
    buffer_t comment;   // the commands decoded since its last step
} line_t;

struct script {
    const rig_t *rig;
    bool tolerant, begun;
    buffer_t *out;
    size_t step_count;
    nanos_t clock; // the replay's, after the steps written so far
    line_t *lines; // by unit
    line_t *sender;
    buffer_t request; // held, for `sender`; it comes before every held reply
    nanos_t request_time;
    line_t **repliers; // those that hold a reply, by when it ended
    size_t replier_count;
};

script_t *script_create(const rig_t *rig, bool tolerant, buffer_t *out)
{
    script_t *script = allocate(1, sizeof *script);
    size_t count = rig_unit_count(rig);
    *script = (script_t){rig,
                         tolerant,
                         !tolerant,
                         out,
                         .lines = allocate(count, sizeof(line_t)),
                         .repliers = allocate(count, sizeof(line_t *))};
    for (size_t i = 0; i < count; i++)
        script->lines[i].unit = rig_unit(rig, i);
    return script;
}

void script_destroy(script_t *script)
{
    for (size_t i = 0; i < rig_unit_count(script->rig); i++) {
        buffer_free(&script->lines[i].reply);
        buffer_free(&script->lines[i].comment);
    }
    buffer_free(&script->request);
    free(script->lines);
    free(script->repliers);
    free(script);
}

size_t script_step_count(const script_t *script)
{
    return script->step_count;
}

static line_t *line_of(const script_t *script, const event_t *event)
{
    return &script->lines[unit_info(event->unit)->index];
}

static void new_line(script_t *script)
{
    buffer_append_text(script->out, script->step_count++ > 0 ? ",\n    " : "\n    ");
}

static void open_step(script_t *script, const char *name, const unit_t *unit)
{
    new_line(script);
    buffer_printf(script->out, "{\"do\": \"%s\"", name);
    if (unit && rig_unit_count(script->rig) > 1)
        buffer_printf(script->out, ", \"device\": \"%s\"", unit_spec(unit)->id);
}

static void add_duration(script_t *script, const char *field, nanos_t duration)
{
    buffer_printf(script->out, ", \"%s\": \"%s\"", field, duration_format(duration).text);
}

static void wait_until(script_t *script, nanos_t time)
{
    while (script->clock < time) {
        nanos_t length = earlier(time - script->clock, DURATION_MAX);
        script->clock += length;
        if (script->tolerant)
            length -= length % MILLISECONDS(1);
        if (length == 0)
            continue;
        open_step(script, "wait", NULL);
        add_duration(script, "for", length);
        buffer_append_text(script->out, "}");
    }
}

static void begin(script_t *script)
{
    if (script->begun)
        return;
    script->begun = true;
    wait_until(script, later(rig_now(script->rig), START_UP_TIME));
    script->clock = rig_now(script->rig);
    for (size_t i = 0; i < rig_unit_count(script->rig); i++) {
        open_step(script, "discard", script->lines[i].unit);
        buffer_append_text(script->out, ", \"comment\": \"what it says as it starts\"}");
    }
}

// Moves a step's worth out of `bytes`.
static void open_traffic_step(script_t *script, const char *name, const line_t *line,
                              buffer_t *bytes)
{
    size_t size = min_size(bytes->size, BYTES_PER_STEP);
    open_step(script, name, line->unit);
    buffer_append_text(script->out, ", \"bytes\": \"");
    notation_append_bytes(script->out, bytes->data, size);
    buffer_append_text(script->out, "\"");
    buffer_consume(bytes, size);
}

static void close_traffic_step(script_t *script, line_t *line)
{
    if (line->comment.size > 0) {
        buffer_append_text(script->out, ", \"comment\": ");
        notation_append_string(script->out, buffer_text(&line->comment));
        buffer_clear(&line->comment);
    }
    buffer_append_text(script->out, "}");
}

static void write_request(script_t *script)
{
    while (script->request.size > 0) {
        wait_until(script, script->request_time);
        open_traffic_step(script, "send", script->sender, &script->request);
        close_traffic_step(script, script->sender);
    }
}

static nanos_t time_on_line(const line_t *line, size_t bytes)
{
    return device_line_time(unit_spec(line->unit)->desc, bytes);
}

static void add_tolerant_limit(script_t *script, nanos_t took)
{
    if (took > DEFAULT_WITHIN / 4)
        add_duration(script, "within",
                     earlier(SECONDS((took + took / 4) / SECONDS(1) + 2), DURATION_MAX));
}

static void write_reply(script_t *script, line_t *line)
{
    nanos_t end = line->reply_end;
    if (end - script->clock > DURATION_MAX)
        wait_until(script, end - DURATION_MAX);
    nanos_t took = end - earlier(end, later(script->clock, line->line_clear));
    nanos_t crossing = time_on_line(line, line->reply.size);
    while (line->reply.size > 0) {
        open_traffic_step(script, "expect", line, &line->reply);
        if (script->tolerant) {
            add_tolerant_limit(script, took + crossing);
        } else {
            if (took > 0)
                add_duration(script, "not_before", took);
            add_duration(script, "within", took);
        }
        close_traffic_step(script, line);
        took = 0; // a reply of several steps came all at one instant
    }
    script->clock = end;
}

// Writes the first `count` of the held replies.
static void write_replies(script_t *script, size_t count)
{
    write_request(script);
    for (size_t i = 0; i < count; i++)
        write_reply(script, script->repliers[i]);
    script->replier_count -= count;
    memmove(script->repliers, script->repliers + count, script->replier_count * sizeof(line_t *));
}

void script_flush(script_t *script)
{
    write_replies(script, script->replier_count);
}

// Bytes that join a queue on the line cross it just as if they had been sent with the others.
static bool continues_request(const script_t *script, const event_t *event)
{
    return script->request.size > 0 && script->sender == line_of(script, event) &&
           script->replier_count == 0 && script->request.size + event->size <= BYTES_PER_STEP &&
           unit_backlog(event->unit) > 0;
}

void script_host_bytes(script_t *script, const event_t *event)
{
    begin(script);
    if (!continues_request(script, event)) {
        script_flush(script);
        script->sender = line_of(script, event);
        script->request_time = event->time;
    }
    buffer_append(&script->request, event->bytes, event->size);
}

void script_wire_in(script_t *script, const event_t *event)
{
    line_of(script, event)->last_heard = event->time;
}

static bool continues_reply(const script_t *script, const line_t *line, const event_t *event)
{
    bool takes_time = rig_settings(script->rig)->wire_timing;
    nanos_t gap = script->tolerant ? BOARD_GAP : takes_time ? time_on_line(line, 2) : 0;
    return event->time <= line->reply_end + gap && line->reply.size + event->size <= BYTES_PER_STEP;
}

static bool is_repeating_key(const event_t *event)
{
    const unit_spec_t *spec = unit_spec(event->unit);
    report_t report = {0};
    return spec->desc->host->read_report &&
           spec->desc->host->read_report(spec->config, event->bytes, event->size, &report) &&
           report.release_after > 0;
}

void script_device_bytes(script_t *script, const event_t *event)
{
    if (!script->begun)
        return;
    line_t *line = line_of(script, event), **repliers = script->repliers;
    line->keys_repeat = line->keys_repeat || is_repeating_key(event);
    size_t place = 0;
    while (place < script->replier_count && repliers[place] != line)
        place++;
    if (place < script->replier_count && continues_reply(script, line, event))
        memmove(repliers + place, repliers + place + 1,
                (--script->replier_count - place) * sizeof(line_t *));
    else if (place < script->replier_count)
        write_replies(script, place + 1);
    repliers[script->replier_count++] = line;
    buffer_append(&line->reply, event->bytes, event->size);
    line->reply_end = event->time;
    line->line_clear = unit_backlog(event->unit) > 0 ? unit_sent_by(event->unit) : line->last_heard;
}

void script_command(script_t *script, const event_t *event)
{
    buffer_t *comment = &line_of(script, event)->comment;
    if (comment->size >= LONGEST_COMMENT)
        return;
    buffer_append_text(comment, comment->size > 0 ? "; " : "");
    event_describe(event, comment);
    buffer_append_text(comment, comment->size >= LONGEST_COMMENT ? " ..." : "");
}

static void catch_up(script_t *script)
{
    begin(script);
    script_flush(script);
    wait_until(script, rig_now(script->rig));
}

// A board's keys are heard of late. A polled key moved before the request that is being held, and
// a repeating one came up just after its last report.
void script_key(script_t *script, const event_t *event)
{
    const unit_spec_t *spec = unit_spec(event->unit);
    const line_t *line = line_of(script, event);
    bool on_board = unit_info(event->unit)->role != ROLE_MODEL;
    bool polled = spec->desc->host->read_polled_key && script->request.size > 0;
    if (on_board && line->keys_repeat && !event->down)
        script_flush(script);
    else if (!(on_board && polled))
        catch_up(script);
    open_step(script, event->down ? "press" : "release", NULL);
    buffer_printf(script->out, ", \"key\": \"%s.%d\"}", spec->id,
                  spec->screens[event->screen].number);
}

void script_step(script_t *script, const char *json)
{
    catch_up(script);
    new_line(script);
    buffer_append_text(script->out, json);
}

void script_device_step(script_t *script, const char *name, const unit_t *unit, const char *more)
{
    catch_up(script);
    open_step(script, name, unit);
    buffer_printf(script->out, "%s}", more);
}
