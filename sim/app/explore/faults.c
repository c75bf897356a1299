// --explore faults: one fault at a time, and the failures grouped by their cause.
#include <stdlib.h>
#include <string.h>

#include "sim/app/explore/exploration.h"
#include "sim/app/suite/interrupt.h"
#include "sim/base/duration.h"
#include "sim/base/memory.h"

// A reply is late by this much where losing it showed no time-out of the host's between these.
#define USUAL_LATENESS MILLISECONDS(250)
#define SHORTEST_TIME_OUT MILLISECONDS(20)
#define LONGEST_TIME_OUT SECONDS(30)

#define TIME_TO_LIE_UNREAD MILLISECONDS(5)

static const struct {
    const char *slug, *name, *condition;
} words[MISHAP_COUNT] = {
    [MISHAP_LOST_BYTE] = {"lost-byte", "a lost request byte", "a byte of a request is lost"},
    [MISHAP_LOST_REPLY] = {"lost-reply", "a lost reply", "a reply is lost"},
    [MISHAP_LATE_REPLY] = {"late-reply", "a late reply", "a reply is late"},
    [MISHAP_DAMAGED_REQUEST] = {"damaged-request", "a damaged request",
                                "a byte of a request is damaged"},
    [MISHAP_DAMAGED_REPLY] = {"damaged-reply", "a damaged reply", "a reply's checksum is damaged"},
};

static const mishaps_t *mishaps_of(const exploration_t *exploration, const strike_t *strike)
{
    return &exploration->original->scenario->units[strike->unit].desc->host->mishaps;
}

static nanos_t lateness(nanos_t measured, nanos_t lead, nanos_t usual)
{
    if (measured < SHORTEST_TIME_OUT + lead || measured > LONGEST_TIME_OUT)
        return usual;
    return measured - lead - (measured - lead) % MICROSECONDS(100);
}

// A reply that the host has given up does most harm if it lies unread when the next request is
// sent, or comes while the host waits for the next reply.
static size_t add_late_replies(const exploration_t *exploration, attempt_t *attempts, size_t count)
{
    size_t added = 0;
    for (size_t i = 0; i < count; i++) {
        strike_t strike = attempts[i].variant.strike;
        const survey_t *survey = &attempts[i].survey;
        if (strike.mishap != MISHAP_LOST_REPLY ||
            !mishaps_of(exploration, &strike)->fixes[MISHAP_LATE_REPLY])
            continue;
        const device_desc_t *desc = exploration->original->scenario->units[strike.unit].desc;
        nanos_t lead = TIME_TO_LIE_UNREAD + device_line_time(desc, strike.count);
        nanos_t delays[LATE_REPLIES] = {lateness(survey->next_request, lead, USUAL_LATENESS / 2),
                                        lateness(survey->next_reply, 0, USUAL_LATENESS)};
        strike.mishap = MISHAP_LATE_REPLY;
        strike.count = 1;
        for (int late = 0; late < LATE_REPLIES; late++) {
            strike.delay = delays[late];
            attempts[count + added++].variant.strike = strike;
        }
    }
    return added;
}

// A cause is a kind of fault on one device. Which step then fails depends only on where it struck.
static bool has_same_cause(const attempt_t *a, const attempt_t *b)
{
    return a->variant.strike.unit == b->variant.strike.unit &&
           a->variant.strike.mishap == b->variant.strike.mishap;
}

static bool is_suspect(const attempt_t *attempt)
{
    return attempt->variant.is_brief && attempt_failed(attempt);
}

static bool is_guilty(const attempt_t *attempt)
{
    return !attempt->variant.is_brief && attempt_failed(attempt);
}

// Whether fewer than `most` earlier suspects are of its cause and command, and none is guilty.
static bool is_next_to_judge(const attempt_t *suspect, const attempt_t *attempts, size_t count,
                             size_t most)
{
    size_t ahead = 0;
    for (const attempt_t *other = attempts; other < attempts + count && ahead < most; other++) {
        if (!has_same_cause(suspect, other) ||
            strcmp(suspect->variant.strike.command, other->variant.strike.command) != 0)
            continue;
        if (is_guilty(other))
            return false;
        ahead += other < suspect && is_suspect(other);
    }
    return ahead < most;
}

// To prove a failure takes minutes of virtual time, which is slow with a host that polls. So all
// are tried briefly, and those that fail are judged only until one of their kind is proved.
static void try_all(exploration_t *exploration, attempt_t *attempts, size_t count,
                    const char *phase)
{
    for (size_t i = 0; i < count; i++)
        attempts[i].variant.is_brief = true;
    attempts_run(exploration, attempts, count, phase);
    attempt_t *judged = allocate(count, sizeof *judged),
              **suspects = allocate(count, sizeof(void *));
    for (size_t most = 1, chosen = 1; chosen > 0; most *= 2) {
        chosen = 0;
        for (attempt_t *attempt = attempts; attempt < attempts + count; attempt++) {
            if (!is_suspect(attempt) || !is_next_to_judge(attempt, attempts, count, most))
                continue;
            judged[chosen] = (attempt_t){.variant.strike = attempt->variant.strike};
            suspects[chosen++] = attempt;
        }
        attempts_judge(exploration, judged, chosen, ", checking those that failed");
        for (size_t i = 0; i < chosen; i++) {
            attempt_free(suspects[i]);
            *suspects[i] = judged[i];
        }
    }
    free(judged);
    free(suspects);
}

// "in 38 of 40 tries, at: write-row, show"
static void append_tally(const attempt_t *first, const attempt_t *attempts, size_t count,
                         buffer_t *out)
{
    size_t tried = 0, failed = 0, unjudged = 0;
    buffer_t commands = {0};
    for (const attempt_t *other = attempts; other < attempts + count; other++) {
        if (!has_same_cause(first, other))
            continue;
        tried++;
        failed += attempt_failed(other);
        unjudged += is_suspect(other);
        char *item = text_format(" %s,", other->variant.strike.command);
        if (is_guilty(other) && !strstr(buffer_text(&commands), item))
            buffer_append_text(&commands, item);
        free(item);
    }
    buffer_printf(out, "it fails in %s%zu of %zu tries, at:%.*s\n", unjudged ? "up to " : "",
                  failed, tried, (int)commands.size - 1, buffer_text(&commands));
    buffer_free(&commands);
}

static void report_cause(exploration_t *exploration, const attempt_t *first,
                         const attempt_t *attempts, size_t count)
{
    const original_t *original = exploration->original;
    const strike_t *strike = &first->variant.strike;
    const char *device = original->scenario->units[strike->unit].id;
    size_t number = first->survey.failed_step;
    const step_t *step = number == NO_STEP ? NULL : original->steps[number];
    buffer_t lines = {0}, what = {0};
    buffer_printf(&what, "with %s on %s, ", words[strike->mishap].name, device);
    if (step)
        buffer_printf(&what, "at line %zu (%s)", json_line(step->document, step->json),
                      step->kind->name);
    else
        buffer_append_text(&what, "at the end");
    buffer_printf(&lines, "fails if %s", words[strike->mishap].condition);
    if (strike->delay > 0)
        buffer_printf(&lines, " by %s", duration_format(strike->delay).text);
    buffer_printf(&lines, "; %s\n", mishaps_of(exploration, strike)->fixes[strike->mishap]);
    append_tally(first, attempts, count, &lines);
    char *slug = text_format("%s-%s", device, words[strike->mishap].slug);
    finding_add(exploration, first, slug, buffer_text(&what), buffer_text(&lines));
    free(slug);
    buffer_free(&what);
    buffer_free(&lines);
}

// The first of each cause is the earliest, and so gives the shortest run.
static void report_causes(exploration_t *exploration, const attempt_t *attempts, size_t count)
{
    const attempt_t **causes = allocate(count, sizeof(attempt_t *));
    size_t cause_count = 0;
    for (const attempt_t *attempt = attempts; attempt < attempts + count; attempt++) {
        size_t known = 0;
        while (known < cause_count && !has_same_cause(causes[known], attempt))
            known++;
        if (is_guilty(attempt) && known == cause_count)
            causes[cause_count++] = attempt;
    }
    for (size_t i = 0; i < cause_count; i++)
        report_cause(exploration, causes[i], attempts, count);
    free(causes);
}

static void note_extent(exploration_t *exploration, size_t tried, size_t possible)
{
    const survey_t *survey = &exploration->control;
    buffer_t *notes = &exploration->summary.notes;
    bool is_sample = tried < possible || survey->exchange_count < survey->exchanges_in_all;
    buffer_printf(notes, "%zu variants of %zu exchange%s", tried, survey->exchanges_in_all,
                  plural(survey->exchanges_in_all));
    if (is_sample)
        buffer_printf(notes,
                      ": a sample from seed %llu within the budget of %zu; --budget raises it",
                      (unsigned long long)exploration->original->scenario->seed,
                      exploration->settings->budget);
    if (is_sample && survey->exchange_count == survey->exchanges_in_all)
        buffer_printf(notes, ", and %zu tries them all", possible);
    buffer_append_text(notes, is_sample ? "\n" : ": every fault on each\n");
    if (survey->stopped_early)
        buffer_append_text(notes, "no exchange after a restore, or after its faults are cleared, "
                                  "was struck\n");
}

char *explore_faults(exploration_t *exploration)
{
    size_t count, possible, survived = 0, hurried = 0;
    strike_t *strikes = strikes_choose(exploration->original->scenario, &exploration->control,
                                       exploration->settings->budget, &count, &possible);
    attempt_t *attempts = allocate((1 + LATE_REPLIES) * count, sizeof *attempts);
    for (size_t i = 0; i < count; i++)
        attempts[i].variant.strike = strikes[i];
    free(strikes);
    try_all(exploration, attempts, count, "");
    size_t late = add_late_replies(exploration, attempts, count);
    try_all(exploration, attempts + count, late, ", with late replies");
    count += late;
    report_causes(exploration, attempts, count);

    for (size_t i = 0; i < count; i++) {
        survived += attempts[i].result.verdict == VERDICT_PASSED;
        hurried += attempts[i].hurried_by > 0;
        attempt_free(&attempts[i]);
    }
    free(attempts);
    if (count == 0)
        result_set(&exploration->summary, VERDICT_SKIPPED,
                   "its host made no exchange in which it could notice a fault");
    else if (!interrupt_signal())
        note_extent(exploration, count, possible);
    if (hurried > 0)
        buffer_printf(&exploration->summary.notes,
                      "%zu passed only with time to recover before the next key or check\n",
                      hurried);
    if (exploration->finding_count > 0)
        buffer_printf(&exploration->summary.notes, "it survives %zu of %zu faults\n", survived,
                      count);
    return text_format("survives %zu fault%s", survived, plural(survived));
}
