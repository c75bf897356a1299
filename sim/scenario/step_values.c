// What a step's `run` function uses: its checked values, the clock and its outcome.
#include <string.h>

#include "sim/base/duration.h"
#include "sim/files/json/device_entry.h"
#include "sim/scenario/step.h"

bool step_is(const step_t *step, const char *name)
{
    return strcmp(step->kind->name, name) == 0;
}

bool step_is_check(const step_t *step)
{
    return strncmp(step->kind->name, "expect", strlen("expect")) == 0 || step_has(step, "at_most");
}

bool step_has(const step_t *step, const char *field)
{
    return json_member(step->json, field) != NULL;
}

const char *step_text(const step_t *step, const char *field)
{
    return cJSON_GetStringValue(json_member(step->json, field));
}

char *step_path(const step_t *step, const char *field)
{
    const char *path = step_text(step, field);
    return path ? scenario_path(step->folder, path) : NULL;
}

nanos_t step_duration(const step_t *step, const char *field, nanos_t fallback)
{
    const char *text = step_text(step, field);
    problem_t unused;
    if (text)
        duration_parse(text, &fallback, &unused);
    return fallback;
}

long long step_integer(const step_t *step, const char *field, long long fallback)
{
    const cJSON *value = json_member(step->json, field);
    return value ? field_integer(value) : fallback;
}

double step_number(const step_t *step, const char *field, double fallback)
{
    const cJSON *value = json_member(step->json, field);
    return value ? value->valuedouble : fallback;
}

bool step_bool(const step_t *step, const char *field, bool fallback)
{
    const cJSON *value = json_member(step->json, field);
    return value ? cJSON_IsTrue(value) : fallback;
}

int step_choice(const step_t *step, const char *field, int fallback)
{
    const cJSON *value = json_member(step->json, field);
    return value ? field_choice(value, field_find(step->kind->fields, field)->choices) : fallback;
}

step_status_t step_fail(step_run_t *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    problem_vset(&run->problem, format, arguments);
    va_end(arguments);
    return STEP_FAILED;
}

void step_note(step_run_t *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&run->note, format, arguments);
    va_end(arguments);
}

step_status_t step_wait_until(step_run_t *run, nanos_t time)
{
    if (step_now(run) >= time)
        return STEP_DONE;
    if (time > RIG_END_OF_TIME)
        return step_fail(run, "this would take the clock past its limit of 200 years");
    run->waiter->deadline = time;
    return STEP_WAITING;
}

step_status_t step_watch_until(step_run_t *run, nanos_t time)
{
    step_status_t status = step_wait_until(run, time);
    run->waiter->watching = status == STEP_WAITING;
    return status;
}

nanos_t step_now(const step_run_t *run)
{
    return rig_now(run->simulator->rig);
}

cJSON *step_result(step_run_t *run)
{
    if (!run->result)
        run->result = cJSON_CreateObject();
    return run->result;
}

void step_announce(const step_run_t *run, const char *name)
{
    char *json = cJSON_PrintUnformatted(run->step->json);
    unit_announce(run->unit ? run->unit : rig_unit(run->simulator->rig, 0), name, json);
    cJSON_free(json);
}

nanos_t step_line_clear(const step_run_t *run)
{
    if (run->unit)
        return unit_sent_by(run->unit);
    const rig_t *rig = run->simulator->rig;
    nanos_t clear = rig_now(rig);
    for (size_t i = 0; i < rig_unit_count(rig); i++)
        clear = later(clear, unit_sent_by(rig_unit(rig, i)));
    return clear;
}
