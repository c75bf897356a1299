// --explore faults: one fault at a time, and the failures grouped by their cause.
#include <stdlib.h>
#include <string.h>

#include "sim/app/explore/exploration.h"
#include "sim/base/duration.h"
#include "sim/base/memory.h"

// A reply is late by this much where losing it showed no time-out of the host's between these.
#define USUAL_LATENESS MILLISECONDS(250)
#define SHORTEST_TIME_OUT MILLISECONDS(20)
#define LONGEST_TIME_OUT SECONDS(30)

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

// The worst time for a reply is when the host has given it up, and waits for the next.
static size_t add_late_replies(const exploration_t *exploration, attempt_t *attempts, size_t count)
{
    size_t added = 0;
    for (size_t i = 0; i < count; i++) {
        strike_t strike = attempts[i].variant.strike;
        nanos_t next = attempts[i].survey.next_reply;
        if (strike.mishap != MISHAP_LOST_REPLY ||
            !mishaps_of(exploration, &strike)->fixes[MISHAP_LATE_REPLY])
            continue;
        strike.mishap = MISHAP_LATE_REPLY;
        strike.count = 1;
        strike.delay = next < SHORTEST_TIME_OUT || next > LONGEST_TIME_OUT
                           ? USUAL_LATENESS
                           : next - next % MICROSECONDS(100);
        attempts[count + added++].variant.strike = strike;
    }
    return added;
}

static bool is_same_fault(const attempt_t *a, const attempt_t *b)
{
    return a->variant.strike.unit == b->variant.strike.unit &&
           a->variant.strike.mishap == b->variant.strike.mishap;
}

// A cause is a kind of fault on one device, with the step that it makes fail.
static bool has_same_cause(const attempt_t *a, const attempt_t *b)
{
    return attempt_failed(b) && is_same_fault(a, b) &&
           a->survey.failed_step == b->survey.failed_step;
}

// "in 38 of 40 tries: write-row, show"
static void append_tally(const attempt_t *first, const attempt_t *attempts, size_t count,
                         buffer_t *out)
{
    size_t tried = 0, failed = 0;
    buffer_t commands = {0};
    for (const attempt_t *other = attempts; other < attempts + count; other++) {
        tried += is_same_fault(first, other);
        if (!has_same_cause(first, other))
            continue;
        failed++;
        char *item = text_format(" %s,", other->variant.strike.command);
        if (!strstr(buffer_text(&commands), item))
            buffer_append_text(&commands, item);
        free(item);
    }
    buffer_printf(out, "it fails so in %zu of %zu tries, at:%.*s\n", failed, tried,
                  (int)commands.size - 1, buffer_text(&commands));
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
    char *slug = text_format("%s-%s-%zu", device, words[strike->mishap].slug, number + 1);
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
        if (attempt_failed(attempt) && known == cause_count)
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
    attempt_t *attempts = allocate(2 * count, sizeof *attempts);
    for (size_t i = 0; i < count; i++)
        attempts[i].variant.strike = strikes[i];
    free(strikes);
    attempts_judge(exploration, attempts, count);
    size_t late = add_late_replies(exploration, attempts, count);
    attempts_judge(exploration, attempts + count, late);
    count += late;
    report_causes(exploration, attempts, count);

    for (size_t i = 0; i < count; i++) {
        survived += attempts[i].result.verdict == VERDICT_PASSED;
        hurried += attempts[i].was_hurried;
        attempt_free(&attempts[i]);
    }
    free(attempts);
    if (count == 0)
        result_set(&exploration->summary, VERDICT_SKIPPED,
                   "its host made no exchange in which it could notice a fault");
    else
        note_extent(exploration, count, possible);
    if (hurried > 0)
        buffer_printf(&exploration->summary.notes,
                      "%zu passed only at a second try, with time to recover before the next key "
                      "or check\n",
                      hurried);
    if (exploration->finding_count > 0)
        buffer_printf(&exploration->summary.notes, "it survives %zu of %zu faults\n", survived,
                      count);
    return text_format("survives %zu fault%s", survived, plural(survived));
}
