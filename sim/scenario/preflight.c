#include "sim/scenario/preflight.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/json/bytes.h"
#include "sim/scenario/step.h"

enum { MAX_HOURS_WAITED = 100000, MAX_GIB_SENT = 16 };

typedef struct {
    double steps, hours, gibibytes;
} totals_t;

static void add_up(const step_t *steps, size_t count, double rounds, totals_t *totals)
{
    for (const step_t *step = steps; step < steps + count; step++) {
        if (!step_is(step, "fault"))
            totals->hours += rounds * (double)step_duration(step, "for", 0) / 3600e9;
        if (step_is(step, "send"))
            totals->gibibytes += rounds * (double)bytes_count(step_text(step, "bytes")) / (1 << 30);
        if (step->body.count == 0)
            continue;
        double inner = rounds * (double)step_integer(step, "times", 1);
        totals->steps += inner * (double)step->body.count;
        add_up(step->body.steps, step->body.count, inner, totals);
    }
}

bool preflight_totals(const step_t *steps, size_t count, problem_t *problem)
{
    totals_t totals = {0};
    if (count > 0)
        add_up(steps, count, 1, &totals);
    if (totals.steps > MAX_STEPS_PLAYED)
        return problem_set(problem,
                           "it would play %.0f steps, past the limit of %d; lower \"times\"",
                           totals.steps, MAX_STEPS_PLAYED);
    if (totals.hours > MAX_HOURS_WAITED)
        return problem_set(problem,
                           "it would wait %.0fh in all, past the limit of %dh; lower \"times\" or "
                           "\"for\"",
                           totals.hours, MAX_HOURS_WAITED);
    return totals.gibibytes <= MAX_GIB_SENT ||
           problem_set(problem, "it would send %.1f GiB, past the limit of %d GiB; lower \"times\"",
                       totals.gibibytes, MAX_GIB_SENT);
}

typedef struct {
    const scenario_t *scenario;
    bool update, host_started;
    tally_t *written; // by bare name, since a file that is not there yet has no one true path
    tally_t checked;
} survey_t;

static bool survey_file(survey_t *survey, const step_t *step, problem_t *problem)
{
    char *path = step_path(step, "file");
    uint64_t *written = tally_at(survey->written, path_name(path));
    *written |= !step->kind->check_file || (survey->update && step_is(step, "expect_screen"));
    char *use = text_format("%d.%d %d %s", step->unit, step->screen,
                            field_fit(json_member(step->json, "fit")), path);
    bool good = *written || survey->host_started || (*tally_at(&survey->checked, use))++ > 0 ||
                step->kind->check_file(step, survey->scenario, problem);
    free(use);
    free(path);
    return good || json_refuse(step->document, json_member(step->json, "file"), problem,
                               "\"%s\": %s", step->kind->name, problem->text);
}

static bool survey_list(survey_t *survey, const step_list_t *list, problem_t *problem)
{
    for (size_t i = 0; i < list->count; i++) {
        const step_t *step = &list->steps[i];
        survey->host_started |= step_is(step, "spawn");
        if ((step_has(step, "file") && !survey_file(survey, step, problem)) ||
            (step_integer(step, "times", 0) > 0 && !survey_list(survey, &step->body, problem)))
            return problem_append(problem, " (step %zu)", i + 1);
    }
    return true;
}

bool preflight_pictures(const scenario_t *scenario, bool update, tally_t *written,
                        problem_t *problem)
{
    tally_t own = {0};
    survey_t survey = {scenario, update, .written = written ? written : &own};
    bool good = survey_list(&survey, &scenario->steps, problem);
    tally_free(&survey.checked);
    tally_free(&own);
    return good;
}
