// Steps about diagnostics and other events.
#include <string.h>
#include <strings.h>

#include "sim/base/duration.h"
#include "sim/base/text.h"
#include "sim/scenario/steps/shared.h"

static step_status_t run_diagnostics(step_run_t *run)
{
    const diagnostics_t *diagnostics = run->simulator->diagnostics;
    cJSON *list = cJSON_AddArrayToObject(step_result(run), "diagnostics");
    for (size_t i = 0; i < diagnostics_count(diagnostics); i++) {
        const diagnostic_t *diagnostic = diagnostics_at(diagnostics, i);
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddStringToObject(entry, "code", diagnostic->code);
        cJSON_AddStringToObject(entry, "device", unit_spec(diagnostic->unit)->id);
        cJSON_AddNumberToObject(entry, "time", (double)diagnostic->time / 1e9);
        cJSON_AddStringToObject(entry, "message", diagnostic->message);
        cJSON_AddNumberToObject(entry, "count", (double)diagnostic->count);
        if (diagnostic->latest)
            cJSON_AddStringToObject(entry, "latest", diagnostic->latest);
        cJSON_AddItemToArray(list, entry);
    }
    return STEP_DONE;
}

// With no suggestion, looks for `word`. With one, offers it every name.
static bool find_code(const char *const *codes, const char *word, suggestion_t *suggestion)
{
    for (; *codes; codes++) {
        if (suggestion)
            suggestion_offer(suggestion, *codes);
        else if (strcmp(*codes, word) == 0)
            return true;
    }
    return false;
}

static bool find_rig_code(const step_t *step, const scenario_t *scenario, const char *word,
                          suggestion_t *suggestion)
{
    for (size_t i = 0; i < scenario->unit_count; i++) {
        if ((step->unit < 0 || (size_t)step->unit == i) &&
            find_code(scenario->units[i].desc->diagnostics, word, suggestion))
            return true;
    }
    return find_code(rig_diagnostic_codes, word, suggestion);
}

static bool check_code(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    suggestion_t suggestion = {.word = step_text(step, "code")};
    if (find_rig_code(step, scenario, suggestion.word, NULL))
        return true;
    find_rig_code(step, scenario, suggestion.word, &suggestion);
    problem_set(problem, "no diagnostic of %s has the code \"%.40s\"",
                step->unit < 0 ? "this rig" : scenario->units[step->unit].id, suggestion.word);
    return suggestion_finish(&suggestion, problem);
}

typedef struct {
    nanos_t deadline;
    uint64_t seen;
} diagnostic_watch_t;

static step_status_t run_expect_diagnostic(step_run_t *run)
{
    diagnostic_watch_t *watch = run->state;
    diagnostics_t *diagnostics = run->simulator->diagnostics;
    const char *code = step_text(run->step, "code"), *text = step_text(run->step, "text");
    if (run->first)
        watch->deadline = step_line_clear(run) + step_patience(run);
    size_t excused = watch->seen == diagnostics_total(diagnostics)
                         ? 0
                         : diagnostics_take(diagnostics, run->unit, code, text);
    watch->seen = diagnostics_total(diagnostics);
    if (excused > 1 && !text && run->simulator->scenario->strict)
        step_note(run, "note: this excused %zu different messages; give \"text\" to choose one",
                  excused);
    if (excused > 0)
        return STEP_DONE;
    if (step_now(run) < watch->deadline)
        return step_watch_until(run, watch->deadline);
    return step_fail(run, "no %s diagnostic%s%s came within %s", code, text ? " saying " : "",
                     text ? text : "", duration_format(step_patience(run)).text);
}

static step_status_t run_allow_diagnostic(step_run_t *run)
{
    diagnostics_allow(run->simulator->diagnostics, run->unit, step_text(run->step, "code"));
    return STEP_DONE;
}

unsigned step_event_mask(const step_t *step)
{
    const cJSON *names = json_member(step->json, "events");
    unsigned mask = names ? 0 : EVENTS_DECODED;
    for (const cJSON *name = names ? names->child : NULL; name; name = name->next)
        mask |= EVENT_MASK(event_kind_find(name->valuestring));
    return mask;
}

static bool check_subscribe(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    if (step->document == &scenario->json)
        return problem_set(problem, "it is for the control socket; in a run, use --trace");
    if (!(step_event_mask(step) & EVENT_MASK(EVENT_KIND_COUNT)))
        return true;
    problem_set(problem, "\"events\" has an unknown kind; use some of:");
    for (int kind = 0; kind < EVENT_KIND_COUNT; kind++)
        problem_append(problem, "%s %s", kind ? "," : "", event_kind_name((event_kind_t)kind));
    return false;
}

// The connection that the step came on does the subscribing, once the step is done.
static step_status_t run_subscribe(step_run_t *run)
{
    cJSON *names = cJSON_AddArrayToObject(step_result(run), "events");
    for (int kind = 0; kind < EVENT_KIND_COUNT; kind++) {
        if (step_event_mask(run->step) & EVENT_MASK(kind))
            cJSON_AddItemToArray(names, cJSON_CreateString(event_kind_name((event_kind_t)kind)));
    }
    return STEP_DONE;
}

static const field_t diagnostic_fields[] = {
    {"code", FIELD_TEXT, true, "the diagnostic's code, such as bad-checksum"},
    ANY_DEVICE_FIELD,
    {"text", FIELD_TEXT, false, "words that its message must hold"},
    WITHIN_FIELD,
    {0},
};

static const field_t allow_fields[] = {
    {"code", FIELD_TEXT, true, "the diagnostic's code, such as bad-checksum"},
    ANY_DEVICE_FIELD,
    {0},
};

static const field_t subscribe_fields[] = {
    {"events", FIELD_WORDS, false,
     "the kinds; by default command, reply, diagnostic, key, beep and state"},
    {0},
};

const step_kind_t event_steps[] = {
    {"diagnostics", "Returns the diagnostics so far.", no_fields, NEEDS_MODEL_TO_LOOK,
     .run = run_diagnostics},
    {"expect_diagnostic", "Takes a diagnostic that no step has matched yet.", diagnostic_fields,
     NEEDS_MODEL_TO_LOOK, sizeof(diagnostic_watch_t), check_code, .run = run_expect_diagnostic},
    {"allow_diagnostic", "Keeps strict from failing on a code, whether it comes or not.",
     allow_fields, NEEDS_MODEL_TO_LOOK, .check = check_code, .run = run_allow_diagnostic,
     .effect = STEP_FOLLOWS},
    {"subscribe", "On the control socket: sends this client a line for each event from now on.",
     subscribe_fields, NEEDS_MODEL_TO_LOOK, .check = check_subscribe, .run = run_subscribe},
    {0},
};
