// Reads steps and checks them against the table and the rig, before any of them runs.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/scenario/step.h"

static const field_t common_fields[] = {{"do", FIELD_TEXT, true, "the step's name"}, {0}};

static bool resolve_screen(step_t *step, const scenario_t *scenario, const field_t *field,
                           const char *name, problem_t *problem)
{
    bool is_key = field->kind == FIELD_KEY;
    return scenario_find_screen(scenario, name, is_key ? "key" : "screen", &step->unit,
                                &step->screen, problem) &&
           (!is_key || scenario->units[step->unit].screens[step->screen].has_key ||
            problem_set(problem, "%s is a screen with no key", name));
}

static bool resolve_target(step_t *step, const scenario_t *scenario, const field_t *field,
                           const char *name, problem_t *problem)
{
    int earlier_unit = step->unit;
    if (field->kind == FIELD_DEVICE)
        step->unit = scenario_find_unit(scenario, name, strlen(name), problem);
    else if (!resolve_screen(step, scenario, field, name, problem))
        return false;
    if (step->unit < 0)
        return false;
    return earlier_unit < 0 || earlier_unit == step->unit ||
           problem_set(problem, "this step names two different devices; name one");
}

static bool resolve_targets(step_t *step, const scenario_t *scenario, problem_t *problem)
{
    bool needs_device = false;
    for (const field_t *field = step->kind->fields; field->name; field++) {
        if (field->kind != FIELD_DEVICE && field->kind != FIELD_SCREEN && field->kind != FIELD_KEY)
            continue;
        needs_device |= field->required;
        const cJSON *value = json_member(step->json, field->name);
        if (value && !resolve_target(step, scenario, field, value->valuestring, problem))
            return json_blame(step->document, value, problem);
    }
    if (step->unit >= 0 || !needs_device)
        return true;
    step->unit = 0;
    return scenario->unit_count == 1 ||
           json_refuse(step->document, step->json, problem,
                       "the rig has several devices, so \"%s\" needs \"device\", such as \"%s\"",
                       step->kind->name, scenario->units[0].id);
}

static void find_kind(step_t *step, const scenario_t *scenario, problem_t *problem)
{
    const cJSON *name = json_member(step->json, "do");
    if (!cJSON_IsString(name)) {
        json_refuse(step->document, step->json, problem,
                    "a step is an object with \"do\", such as {\"do\": \"wait\", \"for\": "
                    "\"1s\"}");
        return;
    }
    step->kind = step_table_find(scenario->more_steps, name->valuestring, problem);
    if (!step->kind)
        json_blame(step->document, name, problem);
}

static bool parse_body(step_t *step, const scenario_t *scenario, problem_t *problem)
{
    for (const field_t *field = step->kind->fields; field->name; field++) {
        const cJSON *list =
            field->kind == FIELD_STEPS ? json_member(step->json, field->name) : NULL;
        if (list)
            return step_list_parse(&step->body, scenario, step->document, list, step->folder,
                                   problem);
    }
    return true;
}

bool step_parse(step_t *step, const scenario_t *scenario, const json_t *document, const cJSON *json,
                const char *folder, const field_t *extra, problem_t *problem)
{
    *step =
        (step_t){.json = json, .document = document, .folder = folder, .unit = -1, .screen = -1};
    find_kind(step, scenario, problem);
    if (!step->kind)
        return false;
    char what[64];
    snprintf(what, sizeof what, "\"%s\"", step->kind->name);
    const field_t *tables[] = {step->kind->fields, common_fields, extra, NULL};
    if (!fields_check(document, json, tables, what, problem) ||
        !resolve_targets(step, scenario, problem) || !parse_body(step, scenario, problem))
        return false;
    if (!step->kind->check || step->kind->check(step, scenario, problem))
        return true;
    step_free(step);
    return json_refuse(document, json, problem, "%s: %s", what, problem->text);
}

bool step_list_parse(step_list_t *list, const scenario_t *scenario, const json_t *document,
                     const cJSON *array, const char *folder, problem_t *problem)
{
    *list = (step_list_t){allocate((size_t)cJSON_GetArraySize(array), sizeof *list->steps), 0};
    for (const cJSON *json = array->child; json; json = json->next, list->count++) {
        if (!step_parse(&list->steps[list->count], scenario, document, json, folder, NULL,
                        problem)) {
            problem_append(problem, " (step %zu)", list->count + 1);
            step_list_free(list);
            return false;
        }
    }
    return true;
}

void step_free(step_t *step)
{
    step_list_free(&step->body);
}

void step_list_free(step_list_t *list)
{
    for (size_t i = 0; i < list->count; i++)
        step_free(&list->steps[i]);
    free(list->steps);
    *list = (step_list_t){0};
}
