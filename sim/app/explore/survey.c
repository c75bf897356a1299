#include "sim/app/explore/survey.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/disk/output.h"
#include "sim/files/json/bytes.h"

// Past this many of one command, each is kept by a chance that falls as they go on.
enum { KEPT_OF_A_COMMAND = 2000, MOST_COMMANDS = 64 };

enum { MOST_SIGHTINGS = 100000 };

// Zeros that a device drops before a frame.
enum { MOST_SURPLUS = 16 };

typedef struct {
    uint64_t sent, arrived, replied; // bytes so far
    uint64_t claimed;                // those that belong to earlier requests
    uint64_t script_end;             // the last that a `send` step sent
    exchange_seen_t latest;          // until the next command; its `command` may be NULL
    uint64_t opening_start, opening_size;
    size_t counts[MOST_COMMANDS]; // by row of the first table
    size_t latest_row;
    bool is_closed;
} line_t;

struct surveyor {
    const original_t *original;
    const strike_t *strike;
    const survey_t *control;
    size_t sighted;
    simulator_t *simulator;
    survey_t survey;
    line_t *lines;
    nanos_t struck_at;
    uint64_t random;
};

static const survey_t nothing_seen = {
    .failed_step = NO_STEP, .next_request = NEVER, .next_reply = NEVER, .departed_at = NEVER};

static void close_exchange(surveyor_t *surveyor, line_t *line)
{
    survey_t *survey = &surveyor->survey;
    if (survey->times && line->latest.command && line->latest.reply_size > 0) {
        size_t count = ++line->counts[line->latest_row % MOST_COMMANDS];
        survey->exchanges_in_all++;
        if (random_next(&surveyor->random) % count < KEPT_OF_A_COMMAND) {
            survey->exchanges =
                grow(survey->exchanges, survey->exchange_count, sizeof line->latest);
            survey->exchanges[survey->exchange_count++] = line->latest;
        }
    }
    line->latest = (exchange_seen_t){0};
}

// In instant timing several requests can arrive in one piece.
static uint64_t claim_request(const surveyor_t *surveyor, line_t *line, size_t fixed_size)
{
    bool in_pieces = !surveyor->simulator->scenario->wire_timing;
    if (in_pieces && fixed_size > 0 && line->claimed + fixed_size + MOST_SURPLUS < line->arrived)
        return line->claimed += fixed_size;
    if (line->latest.request_end == line->arrived)
        line->latest.request_end = 0;
    return line->claimed = line->arrived;
}

// The first table is the device's own; the others are for the chips behind it.
static void on_command(surveyor_t *surveyor, line_t *line, const event_t *event)
{
    const device_desc_t *desc = unit_spec(event->unit)->desc;
    const command_table_t *table = desc->command_tables[0];
    size_t row = 0;
    while (row < table->row_count && command_table_row(table, row) != event->command)
        row++;
    if (row == table->row_count)
        return;
    uint64_t end = claim_request(surveyor, line, desc->host->mishaps.request_size);
    close_exchange(surveyor, line);
    line->latest_row = row;
    if (end > line->script_end && !line->is_closed)
        line->latest = (exchange_seen_t){.unit = unit_info(event->unit)->index,
                                         .command = event->name,
                                         .time = event->time,
                                         .request_end = end,
                                         .reply_start = line->opening_start,
                                         .reply_size = line->opening_size};
    line->opening_size = 0;
}

static bool is_named(const event_t *event, const char *name)
{
    return name && strcmp(event->name, name) == 0;
}

static void time_next_reply(surveyor_t *surveyor, uint64_t start, const event_t *event)
{
    const strike_t *strike = surveyor->strike;
    if (strike->count == 0 || strike->unit != unit_info(event->unit)->index)
        return;
    if (start == strike->nth)
        surveyor->struck_at = event->time;
    else if (start >= strike->nth + strike->count && surveyor->struck_at != NEVER)
        surveyor->survey.next_reply =
            earlier(surveyor->survey.next_reply, event->time - surveyor->struck_at);
}

static void on_reply(surveyor_t *surveyor, line_t *line, const event_t *event)
{
    const unit_spec_t *spec = unit_spec(event->unit);
    const host_protocol_t *host = spec->desc->host;
    exchange_seen_t *latest = &line->latest;
    uint64_t start = line->replied + 1;
    line->replied += event->size;
    report_t report;
    bool is_inside = latest->reply_size > 0 && start == latest->reply_start + latest->reply_size;
    // Data in a reply can start as a report does, but is of another size.
    if (host->read_report && host->read_report(spec->config, event->bytes, event->size, &report) &&
        report.size == event->size)
        return;
    time_next_reply(surveyor, start, event);
    if (is_named(event, host->mishaps.opening_reply)) {
        close_exchange(surveyor, line);
        line->opening_start = start;
        line->opening_size = event->size;
    } else if (latest->reply_size == 0 || is_inside) {
        latest->reply_start = is_inside ? latest->reply_start : start;
        latest->reply_size += event->size;
        latest->reply_is_checked = is_named(event, host->mishaps.checked_reply);
    }
}

// Past the sightings that were kept, any may differ.
static void note_sighting(surveyor_t *surveyor, const event_t *event)
{
    survey_t *survey = &surveyor->survey;
    const survey_t *control = surveyor->control;
    size_t number = surveyor->sighted++;
    sighting_t sighting = {event->time, output_checksum(unit_info(event->unit)->index, event->name,
                                                        strlen(event->name))};
    if (!control && number < MOST_SIGHTINGS) {
        survey->sightings = grow(survey->sightings, survey->sighting_count, sizeof sighting);
        survey->sightings[survey->sighting_count++] = sighting;
    }
    if (!control || survey->departed_at != NEVER)
        return;
    sighting_t usual =
        number < control->sighting_count ? control->sightings[number] : (sighting_t){NEVER};
    if (sighting.time != usual.time || sighting.checksum != usual.checksum)
        survey->departed_at = earlier(sighting.time, usual.time);
}

static void time_next_request(surveyor_t *surveyor, const event_t *event)
{
    if (surveyor->struck_at != NEVER && surveyor->strike->unit == unit_info(event->unit)->index)
        surveyor->survey.next_request =
            earlier(surveyor->survey.next_request, event->time - surveyor->struck_at);
}

static void on_event(void *context, const event_t *event)
{
    surveyor_t *surveyor = context;
    line_t *line = &surveyor->lines[unit_info(event->unit)->index];
    if (event->kind == EVENT_HOST_BYTES) {
        line->sent += event->size;
        time_next_request(surveyor, event);
    } else if (event->kind == EVENT_WIRE_IN) { // these are still in the backlog
        line->arrived = line->sent - unit_backlog(event->unit) + event->size;
    } else {
        note_sighting(surveyor, event);
        if (event->kind == EVENT_REPLY)
            on_reply(surveyor, line, event);
        else if (!surveyor->control)
            on_command(surveyor, line, event);
    }
}

surveyor_t *surveyor_create(const original_t *original, const strike_t *strike,
                            const survey_t *control, simulator_t *simulator)
{
    surveyor_t *surveyor = allocate(1, sizeof *surveyor);
    *surveyor = (surveyor_t){
        .original = original,
        .strike = strike,
        .control = control,
        .simulator = simulator,
        .survey = nothing_seen,
        .lines = allocate(rig_unit_count(simulator->rig), sizeof(line_t)),
        .struck_at = NEVER,
        .random = simulator->scenario->seed,
    };
    if (!control)
        surveyor->survey.times = allocate(original->step_count, sizeof(step_time_t));
    unsigned traffic =
        EVENT_MASK(EVENT_HOST_BYTES) | EVENT_MASK(EVENT_COMMAND) | EVENT_MASK(EVENT_REPLY);
    rig_listen(simulator->rig, traffic | (control ? 0 : EVENT_MASK(EVENT_WIRE_IN)), on_event,
               surveyor);
    return surveyor;
}

static size_t number_of(const step_t *step)
{
    const cJSON *number = step ? json_member(step->json, "comment") : NULL;
    return number && cJSON_IsNumber(number) ? (size_t)number->valuedouble : NO_STEP;
}

// A list of steps cannot answer a fault, so what it sends is never struck.
static void forget_scripted(surveyor_t *surveyor, const step_run_t *run)
{
    survey_t *survey = &surveyor->survey;
    line_t *line = &surveyor->lines[run->step->unit];
    uint64_t before = line->sent - min_size(line->sent, bytes_count(step_text(run->step, "bytes")));
    line->script_end = line->sent;
    if (line->latest.request_end > before)
        line->latest.command = NULL;
    for (; survey->exchange_count > 0; survey->exchange_count--, survey->exchanges_in_all--) {
        const exchange_seen_t *last = &survey->exchanges[survey->exchange_count - 1];
        if (last->unit != (size_t)run->step->unit || last->time < run->started ||
            (last->request_end > 0 && last->request_end <= before))
            break;
    }
}

void surveyor_step_done(surveyor_t *surveyor, const step_run_t *run)
{
    const step_t *step = run->step;
    size_t number = number_of(step);
    if (!surveyor->survey.times || number == NO_STEP)
        return;
    step_time_t *time = &surveyor->survey.times[number];
    *time = (step_time_t){later(time->longest, step_now(run) - run->started), step_now(run)};
    if (step_is(step, "send"))
        forget_scripted(surveyor, run);
    bool restores = step_is(step, "restore");
    if (!restores && !(step_is(step, "fault") && fault_clears(step)))
        return;
    surveyor->survey.stopped_early = true;
    for (size_t unit = 0; unit < rig_unit_count(run->simulator->rig); unit++)
        surveyor->lines[unit].is_closed |= restores || unit == (size_t)step->unit;
}

void surveyor_finish(surveyor_t *surveyor, const step_t *failed, buffer_t *out)
{
    survey_t *survey = &surveyor->survey;
    rig_t *rig = surveyor->simulator->rig;
    rig_unlisten(rig, on_event, surveyor);
    for (size_t unit = 0; unit < rig_unit_count(rig); unit++)
        close_exchange(surveyor, &surveyor->lines[unit]);
    survey->failed_step = number_of(failed);
    const survey_t *control = surveyor->control;
    if (control && survey->departed_at == NEVER && surveyor->sighted < control->sighting_count)
        survey->departed_at = control->sightings[surveyor->sighted].time;
    buffer_append(out, survey, sizeof *survey);
    if (survey->times) {
        buffer_append(out, survey->times, surveyor->original->step_count * sizeof(step_time_t));
        for (size_t unit = 0; unit < rig_unit_count(rig); unit++) {
            uint64_t touched = 0;
            for (int row = 0; row < DEVICE_MAX_ASSUMPTIONS; row++)
                touched |= (uint64_t)unit_touched(rig_unit(rig, unit), row) << row;
            buffer_append(out, &touched, sizeof touched);
        }
        buffer_append(out, survey->exchanges, survey->exchange_count * sizeof(exchange_seen_t));
        buffer_append(out, survey->sightings, survey->sighting_count * sizeof(sighting_t));
    }
    survey_free(survey);
    free(surveyor->lines);
    free(surveyor);
}

static void *take(const uint8_t **at, size_t count, size_t size)
{
    void *copy = duplicate(*at, count * size);
    *at += count * size;
    return copy;
}

survey_t survey_read(const original_t *original, const buffer_t *bytes)
{
    survey_t survey = nothing_seen;
    if (bytes->size < sizeof survey)
        return survey;
    memcpy(&survey, bytes->data, sizeof survey);
    const uint8_t *at = bytes->data + sizeof survey;
    if (survey.times) {
        survey.times = take(&at, original->step_count, sizeof(step_time_t));
        survey.touched = take(&at, original->scenario->unit_count, sizeof(uint64_t));
        survey.exchanges = take(&at, survey.exchange_count, sizeof(exchange_seen_t));
        survey.sightings = take(&at, survey.sighting_count, sizeof(sighting_t));
    }
    return survey;
}

void survey_free(survey_t *survey)
{
    free(survey->times);
    free(survey->touched);
    free(survey->exchanges);
    free(survey->sightings);
    *survey = nothing_seen;
}
