#include "ui/link/traffic.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

const traffic_line_t *traffic_log_line(const traffic_log_t *log, size_t age)
{
    if (age >= log->line_count || age >= TRAFFIC_LINES)
        return NULL;
    return &log->lines[(log->line_count - 1 - age) % TRAFFIC_LINES];
}

void traffic_log_copy(traffic_log_t *copy, const traffic_log_t *log)
{
    if (copy->stamp == log->stamp)
        return;
    for (size_t i = 0; i < TRAFFIC_LINES; i++) {
        if (log->lines[i].stamp > copy->stamp)
            copy->lines[i] = log->lines[i];
    }
    memcpy(copy->diagnostics, log->diagnostics, log->diagnostic_count * sizeof *log->diagnostics);
    copy->diagnostic_count = log->diagnostic_count;
    copy->line_count = log->line_count;
    copy->stamp = log->stamp;
}

static void note_diagnostic(traffic_log_t *log, size_t unit, const event_t *event)
{
    traffic_diagnostic_t *list = log->diagnostics;
    size_t at = 0;
    while (at < log->diagnostic_count &&
           (list[at].unit != unit || strcmp(list[at].code, event->name) != 0))
        at++;
    uint64_t repeats = at < log->diagnostic_count ? list[at].repeats : 0;
    if (at == TRAFFIC_DIAGNOSTICS)
        at--;
    else if (at == log->diagnostic_count)
        log->diagnostic_count++;
    memmove(list + 1, list, at * sizeof *list);
    list[0] = (traffic_diagnostic_t){unit, event->name, repeats + 1};
    snprintf(list[0].message, sizeof list[0].message, "%s", event->text);
}

static bool carries_data(const event_t *event)
{
    for (size_t i = 0; i < event->arg_count; i++) {
        if (event->args[i].kind == ARG_DATA)
            return true;
    }
    return false;
}

static bool same_subject(const traffic_line_t *line, size_t unit, const event_t *event)
{
    return line && line->unit == unit && line->kind == event->kind && line->name && event->name &&
           strcmp(line->name, event->name) == 0;
}

// Polling, key repeat and a picture sent row by row would each scroll all else away, so a repeat
// of the last exchange is counted on its lines. Returns the line's age, or -1.
static int find_repeat(const traffic_log_t *log, size_t unit, const event_t *event,
                       const char *text)
{
    const traffic_line_t *last = traffic_log_line(log, 0), *before = traffic_log_line(log, 1);
    if (same_subject(last, unit, event)) {
        bool answers_a_repeat = event->kind == EVENT_REPLY && before &&
                                before->kind == EVENT_COMMAND && before->stamp > last->stamp;
        if (answers_a_repeat || carries_data(event) || strcmp(last->text, text) == 0)
            return 0;
    }
    if (event->kind == EVENT_COMMAND && same_subject(before, unit, event) &&
        last->kind == EVENT_REPLY && last->unit == unit &&
        (carries_data(event) || strcmp(before->text, text) == 0))
        return 1;
    return -1;
}

static void note_line(traffic_t *traffic, size_t unit, const event_t *event)
{
    traffic_log_t *log = &traffic->log;
    traffic_line_t line = {++log->stamp, event->kind, unit, event->name, event->time, 1};
    buffer_clear(&traffic->scratch);
    event_describe(event, &traffic->scratch);
    memcpy(line.text, traffic->scratch.data,
           strnlen(buffer_text(&traffic->scratch), sizeof line.text - 1));

    int age = find_repeat(log, unit, event, line.text);
    size_t place = age < 0 ? log->line_count++ : log->line_count - 1 - (size_t)age;
    if (age >= 0)
        line.repeats += log->lines[place % TRAFFIC_LINES].repeats;
    log->lines[place % TRAFFIC_LINES] = line;
}

static void on_event(void *context, const event_t *event)
{
    traffic_t *traffic = context;
    size_t unit = unit_info(event->unit)->index;
    if (event->kind == EVENT_BEEP)
        traffic->beeps++;
    if (event->kind == EVENT_KEY && event->down)
        traffic->presses[unit][event->screen]++;
    if (event->kind == EVENT_DIAGNOSTIC)
        note_diagnostic(&traffic->log, unit, event);
    note_line(traffic, unit, event);
}

traffic_t *traffic_create(rig_t *rig)
{
    traffic_t *traffic = allocate(1, sizeof *traffic);
    traffic->rig = rig;
    traffic->presses = allocate(rig_unit_count(rig), sizeof *traffic->presses);
    rig_listen(rig, EVENTS_DECODED, on_event, traffic);
    return traffic;
}

void traffic_destroy(traffic_t *traffic)
{
    rig_unlisten(traffic->rig, on_event, traffic);
    buffer_free(&traffic->scratch);
    free(traffic->presses);
    free(traffic);
}
