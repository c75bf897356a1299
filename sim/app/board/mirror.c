// `run --mirror`: passes a host through to a board, and keeps the model in step with that.
//
// The board is the master. Where it is ahead, the model's own clock is hurried; where its reports
// come late, that clock is held back. So neither drift nor an assumed delay is a difference.
#include "sim/app/board/mirror.h"

#include <stdlib.h>
#include <string.h>

#include "sim/app/board/board.h"
#include "sim/app/board/comparison.h"
#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"

#define QUIET MILLISECONDS(100)         // ends a reply whose length the model cannot tell
#define REPLY_PATIENCE SECONDS(3)       // beyond the time on the line; covers a board's start-up
#define LONGEST_LEAD SECONDS(5)         // of a board's reply over the model's
#define LONGEST_DRIFT MILLISECONDS(100) // made up at one report
#define REPORT_LIFE SECONDS(1)
#define REOPEN_INTERVAL MILLISECONDS(500)

enum { REPORTS_KEPT = 32, REPORT_BYTES = 8 };

// One of the model's reports that the board has yet to make.
typedef struct {
    uint8_t bytes[REPORT_BYTES];
    size_t size; // 0 for a free place
    nanos_t time;
} model_report_t;

struct mirror {
    simulator_t *simulator;
    unit_t *unit;
    const unit_spec_t *spec;
    link_t *link;
    link_handlers_t watcher;
    comparison_t *comparison;
    struct event *timer;
    bool host_has_spoken;
    model_report_t reports[REPORTS_KEPT];
    size_t report_count;

    // On the wall clock.
    nanos_t quiet_at, replies_end, in_command_until;
    nanos_t release_at[DEVICE_MAX_SCREENS]; // 0 for none
};

static void set_timer(mirror_t *mirror)
{
    nanos_t time = earlier(mirror->quiet_at, comparison_due(mirror->comparison));
    for (int screen = 0; screen < mirror->spec->screen_count; screen++) {
        if (mirror->release_at[screen] != 0)
            time = earlier(time, mirror->release_at[screen]);
    }
    timer_set_wall(mirror->timer, link_serial(mirror->link) ? time : wall_now() + REOPEN_INTERVAL);
}

static void note_model_message(mirror_t *mirror, const event_t *event)
{
    const host_protocol_t *host = mirror->spec->desc->host;
    const serial_t *serial = link_serial(mirror->link);
    report_t report;
    if (event->size > 0 && event->size <= REPORT_BYTES && host->read_report &&
        host->read_report(mirror->spec->config, event->bytes, event->size, &report) &&
        report.size == event->size) {
        model_report_t *kept = &mirror->reports[mirror->report_count++ % REPORTS_KEPT];
        *kept = (model_report_t){.size = event->size, .time = wall_now()};
        memcpy(kept->bytes, event->bytes, event->size);
    } else if (serial && mirror->host_has_spoken) {
        bool first = comparison_due(mirror->comparison) == NEVER;
        nanos_t start = later(wall_now(), link_sent_by(mirror->link));
        mirror->replies_end =
            later(start, first ? 0 : mirror->replies_end) + serial_line_time(serial, event->size);
        comparison_add_model(mirror->comparison, event->bytes, event->size,
                             mirror->replies_end + REPLY_PATIENCE);
        if (first)
            set_timer(mirror);
    }
}

// A listener may not drive the rig, so what the host's moving on decides is left to the timer.
static void note_host_bytes(mirror_t *mirror)
{
    mirror->host_has_spoken = true;
    if (!comparison_has_board_bytes(mirror->comparison))
        return;
    comparison_close_replies(mirror->comparison);
    event_active(mirror->timer, EV_TIMEOUT, 0);
}

static void on_event(void *context, const event_t *event)
{
    mirror_t *mirror = context;
    if (event->unit != mirror->unit)
        return;
    if (event->kind == EVENT_HOST_BYTES) {
        note_host_bytes(mirror);
    } else if (event->kind == EVENT_REPLY) {
        note_model_message(mirror, event);
    } else {
        bool whole = event->kind == EVENT_COMMAND;
        comparison_set_command(mirror->comparison, whole ? event : NULL);
        mirror->in_command_until = whole ? 0 : wall_now() + REPORT_LIFE;
    }
}

// Crosses off the model's newest report of these bytes, and returns when it was made, or NEVER.
static nanos_t take_model_report(mirror_t *mirror, const uint8_t *bytes, size_t size)
{
    for (size_t age = 1; age <= min_size(mirror->report_count, REPORTS_KEPT); age++) {
        model_report_t *kept = &mirror->reports[(mirror->report_count - age) % REPORTS_KEPT];
        if (kept->size == size && memcmp(kept->bytes, bytes, size) == 0 &&
            wall_now() - kept->time < REPORT_LIFE) {
            kept->size = 0;
            return kept->time;
        }
    }
    return NEVER;
}

// Hurrying a model that has half a command would time that command out.
static void keep_in_step(mirror_t *mirror, const uint8_t *bytes, size_t size)
{
    nanos_t made = take_model_report(mirror, bytes, size), allowance = LONGEST_DRIFT;
    if (made != NEVER) {
        unit_hold_back(mirror->unit, wall_now() - made);
        return;
    }
    while (wall_now() >= mirror->in_command_until && unit_hurry(mirror->unit, &allowance) &&
           take_model_report(mirror, bytes, size) == NEVER)
        continue;
}

static void follow_key(mirror_t *mirror, const finding_t *finding)
{
    const report_t *report = &finding->report;
    bool is_edge = finding->bytes && report->release_after == 0;
    if (is_edge && report->pressed)
        unit_set_key(mirror->unit, report->key, false); // the board may not report releases
    unit_set_key(mirror->unit, report->key, report->pressed);
    mirror->release_at[report->key] =
        report->release_after ? wall_now() + report->release_after : 0;
}

// Runs the model until it replies, or with `input_only` until it has heard all the host has sent.
static bool hurry_to_reply(mirror_t *mirror, bool input_only)
{
    nanos_t now = rig_now(mirror->simulator->rig);
    nanos_t allowance = unit_sent_by(mirror->unit) - now + (input_only ? 0 : LONGEST_LEAD);
    while (comparison_due(mirror->comparison) == NEVER) {
        if (allowance == 0 || !mirror->host_has_spoken || !unit_hurry(mirror->unit, &allowance))
            return false;
    }
    return true;
}

// The board has left the bus, so the model must too, or the host's next request would collide.
static void finish_model_reply(mirror_t *mirror)
{
    nanos_t allowance = unit_replied_by(mirror->unit) - rig_now(mirror->simulator->rig);
    while (comparison_due(mirror->comparison) == NEVER && allowance > 0 &&
           unit_hurry(mirror->unit, &allowance))
        continue;
}

static void compare(mirror_t *mirror)
{
    for (;;) {
        // Data that the model has yet to give could pass for a report.
        if (comparison_has_board_bytes(mirror->comparison))
            hurry_to_reply(mirror, true);
        finding_t finding = comparison_next(mirror->comparison, wall_now());
        if (finding.kind == FOUND_NOTHING ||
            (finding.kind == FOUND_SURPLUS && !hurry_to_reply(mirror, false)))
            return;
        if (finding.kind == FOUND_DIFFERENCE && mirror->host_has_spoken)
            unit_diagnose_exactly(mirror->unit, "mirror-mismatch", finding.text);
        if (finding.kind == FOUND_REPORT && finding.report.key >= 0)
            follow_key(mirror, &finding);
        else if (finding.kind == FOUND_REPORT)
            keep_in_step(mirror, finding.bytes, finding.report.size);
        if (finding.kind != FOUND_SURPLUS && !finding.bytes)
            finish_model_reply(mirror);
    }
}

// The keys come first, so that a recording has each press before its report.
static void on_received(void *context, const uint8_t *bytes, size_t size)
{
    mirror_t *mirror = context;
    comparison_add_board(mirror->comparison, bytes, size);
    compare(mirror);
    if (!mirror->host_has_spoken) {
        // The port may have opened in the middle of a report.
        comparison_close_replies(mirror->comparison);
        compare(mirror);
    }
    mirror->quiet_at = comparison_has_board_bytes(mirror->comparison) ? wall_now() + QUIET : NEVER;
    unit_board_output(mirror->unit, bytes, size);
    set_timer(mirror);
}

static void on_lost(void *context, const char *why)
{
    mirror_t *mirror = context;
    if (mirror->watcher.lost) {
        mirror->watcher.lost(mirror->watcher.context, why);
        return;
    }
    notice("%s: %s. Waiting for it to come back", mirror->spec->id, why);
    comparison_destroy(mirror->comparison);
    mirror->comparison = comparison_create(mirror->spec->desc, mirror->spec->config);
    mirror->host_has_spoken = false;
    unit_set_plugged(mirror->unit, false);
    for (int screen = 0; screen < mirror->spec->screen_count; screen++)
        unit_set_key(mirror->unit, screen, false);
    set_timer(mirror);
}

static bool admits(void *context, const uint8_t *bytes, size_t size)
{
    const link_handlers_t *watcher = &((mirror_t *)context)->watcher;
    return !watcher->admits || watcher->admits(watcher->context, bytes, size);
}

static void try_to_reopen(mirror_t *mirror)
{
    problem_t problem;
    if (!link_reopen(mirror->link, &problem))
        return;
    notice("%s: the board is back", mirror->spec->id);
    unit_set_plugged(mirror->unit, true);
}

static void on_timer(evutil_socket_t none, short what, void *context)
{
    (void)none, (void)what;
    mirror_t *mirror = context;
    nanos_t now = wall_now();
    loop_catch_up(mirror->simulator->loop);
    if (!link_serial(mirror->link))
        try_to_reopen(mirror);
    for (int screen = 0; screen < mirror->spec->screen_count; screen++) {
        if (mirror->release_at[screen] != 0 && mirror->release_at[screen] <= now) {
            mirror->release_at[screen] = 0;
            unit_set_key(mirror->unit, screen, false);
        }
    }
    if (mirror->quiet_at <= now) {
        mirror->quiet_at = NEVER;
        comparison_close_replies(mirror->comparison);
    }
    compare(mirror);
    set_timer(mirror);
    loop_settle(mirror->simulator->loop);
}

static void end_mirror(void *object)
{
    mirror_t *mirror = object;
    rig_unlisten(mirror->simulator->rig, on_event, mirror);
    link_close(mirror->link);
    event_free(mirror->timer);
    comparison_destroy(mirror->comparison);
    free(mirror);
}

mirror_t *mirror_open(simulator_t *simulator, unit_t *unit, const char *port,
                      const link_handlers_t *watcher, problem_t *problem)
{
    mirror_t *mirror = allocate(1, sizeof *mirror);
    *mirror = (mirror_t){simulator, unit, unit_spec(unit), .quiet_at = NEVER};
    if (watcher)
        mirror->watcher = *watcher;
    mirror->link = link_open(simulator, unit, ROLE_MIRROR, port,
                             &(link_handlers_t){mirror, on_received, on_lost, admits}, problem);
    if (!mirror->link) {
        free(mirror);
        return NULL;
    }
    mirror->comparison = comparison_create(mirror->spec->desc, mirror->spec->config);
    mirror->timer = evtimer_new(loop_base(simulator->loop), on_timer, mirror);
    rig_listen(simulator->rig,
               EVENT_MASK(EVENT_HOST_BYTES) | EVENT_MASK(EVENT_WIRE_IN) |
                   EVENT_MASK(EVENT_COMMAND) | EVENT_MASK(EVENT_REPLY),
               on_event, mirror);
    simulator_own(simulator, mirror, end_mirror);
    return mirror;
}

bool mirror_attach(simulator_t *simulator, unit_t *unit, const char *port, problem_t *problem)
{
    return mirror_open(simulator, unit, port, NULL, problem) != NULL;
}

link_t *mirror_link(const mirror_t *mirror)
{
    return mirror->link;
}

nanos_t mirror_oldest_due(const mirror_t *mirror)
{
    return comparison_due(mirror->comparison);
}

nanos_t mirror_newest_due(const mirror_t *mirror)
{
    return mirror->replies_end + REPLY_PATIENCE;
}
