// Finds a footing on which the scenario passes unchanged, explores from there, and reports.
#include <stdlib.h>

#include "sim/app/explore/exploration.h"
#include "sim/app/steps/all_steps.h"
#include "sim/app/suite/interrupt.h"
#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/disk/files.h"

// Ways in which the variants would rather differ from the scenario, the least wanted first.
enum { WISH_VERSION = 1 << 0, WISH_WIRE = 1 << 1, WISH_VIRTUAL = 1 << 2 };

static footing_t footing_with(const exploration_t *exploration, unsigned wishes)
{
    const scenario_t *scenario = exploration->original->scenario;
    return (footing_t){.for_faults = exploration->footing.for_faults,
                       .virtual_hosts = scenario->virtual_hosts || wishes & WISH_VIRTUAL,
                       .wire_timing = scenario->wire_timing || wishes & WISH_WIRE,
                       .version = wishes & WISH_VERSION ? SCENARIO_VERSION : scenario->version};
}

static unsigned list_wishes(const exploration_t *exploration)
{
    const scenario_t *scenario = exploration->original->scenario;
    const suite_settings_t *given = exploration->sequel->bench->settings;
    bool chose_clock = given->host_clock != HOST_CLOCK_AS_WRITTEN ||
                       json_member(scenario->json.root, "host_clock");
    bool wants_wire = !exploration->footing.for_faults && !scenario->wire_timing &&
                      given->timing == TIMING_AS_WRITTEN;
    return (scenario->version < SCENARIO_VERSION ? WISH_VERSION : 0U) |
           (wants_wire ? WISH_WIRE : 0U) |
           (exploration->original->has_program && !chose_clock ? WISH_VIRTUAL : 0U);
}

static void note_footing(exploration_t *exploration, unsigned granted, unsigned refused)
{
    buffer_t *notes = &exploration->summary.notes;
    if (granted & (WISH_VIRTUAL | WISH_WIRE))
        buffer_printf(notes, "the variants ran %s%s%s\n",
                      granted & WISH_VIRTUAL ? "on the virtual host clock" : "",
                      granted & WISH_VIRTUAL && granted & WISH_WIRE ? " and " : "",
                      granted & WISH_WIRE ? "in wire timing" : "");
    if (refused & WISH_VIRTUAL)
        buffer_append_text(notes, "the variants ran in real time, since it does not pass with "
                                  "--host-clock virtual\n");
    if (refused & WISH_WIRE)
        buffer_append_text(notes, "the variants ran in instant timing, since it does not pass "
                                  "with --timing wire\n");
    if (refused & WISH_VERSION)
        buffer_append_text(notes, "the variants are of version 1, since it does not pass as 2\n");
}

// Runs the variant that tries nothing.
static bool passes(exploration_t *exploration, attempt_t *attempt)
{
    attempt_free(attempt);
    *attempt = (attempt_t){0};
    attempt_run_control(exploration, attempt);
    return attempt->result.verdict == VERDICT_PASSED;
}

static bool time_as_written(exploration_t *exploration, attempt_t *attempt)
{
    original_t *original = exploration->original;
    if (original->as_written || !original_needs_timing(original))
        return true;
    exploration->footing = footing_with(exploration, 0);
    exploration->footing.is_literal = true;
    if (!passes(exploration, attempt))
        return false;
    original->as_written = attempt->survey.times;
    attempt->survey.times = NULL;
    return true;
}

static bool has_line_faults(const original_t *original)
{
    for (size_t i = 0; i < original->step_count; i++) {
        if (step_is(original->steps[i], "fault") && fault_strikes_bytes(original->steps[i]))
            return true;
    }
    return false;
}

static void give_up(exploration_t *exploration, const attempt_t *last)
{
    if (exploration->footing.for_faults && !exploration->footing.is_literal &&
        has_line_faults(exploration->original))
        result_set(&exploration->summary, VERDICT_SKIPPED,
                   "it passes only with its own faults, and one fault is tried at a time; explore "
                   "a scenario that has none");
    else if (attempt_failed(last))
        finding_add(exploration, last, "again", "played again",
                    "it fails when it is played again with nothing new to try, so it cannot be "
                    "explored; see whether it passes every time\n");
}

static bool find_footing(exploration_t *exploration)
{
    attempt_t attempt = {0};
    unsigned wishes = list_wishes(exploration);
    bool found = false;
    if (time_as_written(exploration, &attempt)) {
        for (unsigned granted = wishes + 1; !found && granted-- > 0;) {
            exploration->footing = footing_with(exploration, granted);
            found = (granted & ~wishes) == 0 && passes(exploration, &attempt);
            if (found)
                note_footing(exploration, granted, wishes & ~granted);
        }
    }
    if (!found)
        give_up(exploration, &attempt);
    exploration->control = attempt.survey;
    result_free(&attempt.result);
    return found;
}

// Takes `name` and the result.
static void report(const exploration_t *exploration, char *name, result_t *result)
{
    entry_t entry = {.path = exploration->entry->path,
                     .name = text_format("%s: %s", exploration->entry->name, name)};
    sequel_report(exploration->sequel, &entry, result);
    free(entry.name);
    free(name);
}

static void conclude(exploration_t *exploration, char *survived, nanos_t began)
{
    result_t *summary = &exploration->summary;
    summary->wall_time = wall_now() - began;
    if (exploration->finding_count == 0) {
        if (interrupt_signal())
            result_set(summary, VERDICT_SKIPPED, "the run was cut short");
        bool is_whole = survived && summary->verdict == VERDICT_PASSED;
        report(exploration, text_format("%s", is_whole ? survived : exploration->kind), summary);
    } else {
        result_t *last = &exploration->findings[exploration->finding_count - 1].result;
        buffer_append(&last->notes, summary->notes.data, summary->notes.size);
        last->virtual_time = summary->virtual_time;
        last->wall_time = summary->wall_time;
        result_free(summary);
    }
    for (size_t i = 0; i < exploration->finding_count; i++)
        report(exploration, exploration->findings[i].name, &exploration->findings[i].result);
    free(exploration->findings);
    free(survived);
}

static void explore(exploration_t exploration, bool faults)
{
    nanos_t began = wall_now();
    char *survived = NULL;
    exploration.kind = faults ? "faults" : "assumptions";
    exploration.footing.for_faults = faults;
    reproducers_remove_old(&exploration);
    if (faults && !exploration.original->has_program && !exploration.original->sends_images)
        result_set(&exploration.summary, VERDICT_SKIPPED,
                   "it has no host that could answer a fault; spawn one");
    else if (find_footing(&exploration))
        survived = faults ? explore_faults(&exploration) : explore_readings(&exploration);
    conclude(&exploration, survived, began);
    survey_free(&exploration.control);
    free(exploration.folder);
}

void explore_scenario(const void *context, const sequel_t *sequel, const entry_t *entry)
{
    const explore_settings_t *settings = context;
    const suite_settings_t *given = sequel->bench->settings;
    problem_t problem;
    original_t original;
    scenario_t *scenario = scenario_load(entry->path, all_steps, &problem);
    char *scratch = scenario ? folder_make_temporary(&problem) : NULL;
    exploration_t exploration = {sequel, entry, settings, .original = &original,
                                 .scratch = scratch};
    if (!scratch) {
        result_set(&exploration.summary, VERDICT_BROKEN, "%s", problem.text);
        report(&exploration, text_copy("exploring"), &exploration.summary);
        scenario_free(scenario);
        return;
    }
    scenario_override(scenario, given->timing, given->strict);
    scenario_choose_host_clock(scenario, given->host_clock);
    original_open(&original, scenario);
    if (settings->assumptions)
        explore(exploration, false);
    if (settings->faults)
        explore(exploration, true);
    original_close(&original);
    tree_remove(scratch);
    free(scratch);
}
