#include "sim/scenario/scenario.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/design.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/disk/files.h"
#include "sim/files/json/device_entry.h"
#include "sim/scenario/date.h"
#include "sim/scenario/preflight.h"
#include "sim/scenario/step.h"

static const char *const timings[] = {"wire", "instant", NULL};
#define STUCK_AFTER SECONDS(30)

static const char *const host_clocks[] = {"wall", "virtual", NULL};
static const char *const bases[] = {"documented", "seen", "assumed", NULL};

const field_t scenario_fields[] = {
    {"version", FIELD_INTEGER, false, "the version of this format; default 1", 1, SCENARIO_VERSION},
    {"name", FIELD_TEXT, false, "what the scenario shows, for reports"},
    {"basis", FIELD_CHOICE, false, "where its expected values come from", .choices = bases},
    {"timing", FIELD_CHOICE, false, "whether bytes and processing take time; default wire",
     .choices = timings},
    {"seed", FIELD_INTEGER, false, "feeds noise and faults; default 0", 0, 9007199254740991.0},
    {"strict", FIELD_BOOL, false, "fail on any diagnostic that no step expected"},
    {"host_clock", FIELD_CHOICE, false, "whose time a started program lives in; default wall",
     .choices = host_clocks},
    {"date", FIELD_TEXT, false, "where a virtual host clock starts, such as " DATE_EXAMPLE},
    {"stuck_after", FIELD_DURATION, false,
     "the real time for which a host may hold a virtual clock up; default 30s"},
    {"devices", FIELD_LIST, true, "a list such as [{\"id\": \"nkk\", \"type\": \"cl04fl\"}]"},
    {"steps", FIELD_STEPS, false, "what to do and check, in order"},
    {0},
};

// Ids become environment variables, where letter case and - against _ are lost.
static bool ids_clash(const char *a, const char *b)
{
    for (; *a && *b; a++, b++) {
        if (toupper(*a == '-' ? '_' : *a) != toupper(*b == '-' ? '_' : *b))
            return false;
    }
    return *a == *b;
}

static bool parse_devices(scenario_t *scenario, const cJSON *list, problem_t *problem)
{
    const json_t *json = &scenario->json;
    int count = cJSON_GetArraySize(list);
    if (count < 1 || count > SCENARIO_MAX_DEVICES)
        return json_refuse(json, list, problem,
                           "there are %d devices; give from 1 to the limit of %d", count,
                           SCENARIO_MAX_DEVICES);
    scenario->units = allocate((size_t)count, sizeof *scenario->units);
    for (const cJSON *entry = list->child; entry; entry = entry->next) {
        unit_spec_t *spec = &scenario->units[scenario->unit_count++];
        if (!device_entry_parse(spec, json, entry, scenario->folder, problem))
            return false;
        for (const unit_spec_t *other = scenario->units; other < spec; other++) {
            if (ids_clash(other->id, spec->id))
                return json_refuse(json, entry, problem,
                                   "the id \"%s\" is already used as \"%s\"; give each device its "
                                   "own \"id\"",
                                   spec->id, other->id);
        }
    }
    return true;
}

static bool parse_steps(scenario_t *scenario, const cJSON *list, problem_t *problem)
{
    step_list_t *steps = &scenario->steps;
    return step_list_parse(steps, scenario, &scenario->json, list, scenario->folder, problem) &&
           (preflight_totals(steps->steps, steps->count, problem) ||
            json_blame(&scenario->json, list, problem));
}

static bool parse_host_clock(scenario_t *scenario, problem_t *problem)
{
    const json_t *json = &scenario->json;
    const cJSON *date = json_member(json->root, "date");
    const cJSON *stuck_after = json_member(json->root, "stuck_after");
    scenario->virtual_hosts = field_choice(json_member(json->root, "host_clock"), host_clocks) > 0;
    scenario->date = NEVER;
    scenario->stuck_after = STUCK_AFTER;
    if (stuck_after && duration_parse(stuck_after->valuestring, &scenario->stuck_after, problem) &&
        scenario->stuck_after == 0)
        return json_refuse(json, stuck_after, problem,
                           "every host would be stuck at once; give a time such as \"30s\"");
    return !date || date_parse(date->valuestring, &scenario->date, problem) ||
           json_blame(json, date, problem);
}

static bool parse_root(scenario_t *scenario, problem_t *problem)
{
    const json_t *json = &scenario->json;
    const cJSON *root = json->root, *version = json_member(root, "version");
    if (json_member(root, "faces") && !json_member(root, "devices"))
        return json_refuse(json, root, problem,
                           "this is a design, not a scenario; name it design.json, and give its "
                           "folder to run, or as a device's \"design\"");
    if (cJSON_IsNumber(version) && version->valuedouble >= SCENARIO_VERSION + 1)
        return json_refuse(json, version, problem,
                           "this is format version %g, and this oledsim reads up to %d; upgrade it",
                           version->valuedouble, SCENARIO_VERSION);
    if (!fields_check(json, root, (const field_t *[]){scenario_fields, NULL}, "a scenario",
                      problem))
        return false;

    const cJSON *name = json_member(root, "name"), *seed = json_member(root, "seed");
    int basis = field_choice(json_member(root, "basis"), bases);
    scenario->version = version ? (int)field_integer(version) : 1;
    scenario->name = name ? name->valuestring : json->path;
    scenario->basis = basis < 0 ? NULL : bases[basis];
    scenario->wire_timing = field_choice(json_member(root, "timing"), timings) <= 0;
    scenario->strict = cJSON_IsTrue(json_member(root, "strict"));
    scenario->seed = seed ? (uint64_t)field_integer(seed) : 0;

    const cJSON *steps = json_member(root, "steps");
    return parse_host_clock(scenario, problem) &&
           parse_devices(scenario, json_member(root, "devices"), problem) &&
           (!steps || parse_steps(scenario, steps, problem));
}

scenario_t *scenario_parse(const char *name, const char *folder, const void *text, size_t size,
                           step_groups_t more_steps, problem_t *problem)
{
    scenario_t *scenario = allocate(1, sizeof *scenario);
    scenario->folder = text_copy(folder);
    scenario->more_steps = more_steps;
    if (json_parse(&scenario->json, name, text, size, problem) && parse_root(scenario, problem))
        return scenario;
    scenario_free(scenario);
    return NULL;
}

scenario_t *scenario_load(const char *path, step_groups_t more_steps, problem_t *problem)
{
    buffer_t text = {0};
    char *folder = path_folder(path);
    scenario_t *scenario = NULL;
    if (file_read(path, JSON_MAX_SIZE, &text, problem))
        scenario = scenario_parse(path, folder, text.data, text.size, more_steps, problem);
    free(folder);
    buffer_free(&text);
    return scenario;
}

// Takes `device`.
static scenario_t *one_device_rig(const char *name, cJSON *device, step_groups_t more_steps,
                                  problem_t *problem)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddItemToArray(cJSON_AddArrayToObject(root, "devices"), device);
    char *text = cJSON_PrintUnformatted(root);
    scenario_t *scenario = scenario_parse(name, ".", text, strlen(text), more_steps, problem);
    free(text);
    cJSON_Delete(root);
    return scenario;
}

static scenario_t *design_rig(const char *folder, step_groups_t more_steps, problem_t *problem)
{
    char *guess = design_guess_device(folder, problem);
    if (!guess)
        return NULL;
    cJSON *device = cJSON_Parse(guess);
    free(guess);
    cJSON_AddStringToObject(device, "design", folder);
    return one_device_rig(folder, device, more_steps, problem);
}

scenario_t *scenario_load_rig(const char *rig, step_groups_t more_steps, problem_t *problem)
{
    if (device_type_find(rig)) {
        cJSON *device = cJSON_CreateObject();
        cJSON_AddStringToObject(device, "type", rig);
        return one_device_rig(rig, device, more_steps, problem);
    }
    if (design_is_at(rig))
        return design_rig(rig, more_steps, problem);
    if (outline_is_file(rig) && path_exists(rig)) {
        char *folder = path_folder(rig);
        scenario_t *scenario = design_rig(folder, more_steps, problem);
        free(folder);
        return scenario;
    }
    if (design_explain_part(rig, problem))
        return NULL;
    if (path_exists(rig) || strpbrk(rig, "./"))
        return scenario_load(rig, more_steps, problem);
    suggestion_t suggestion = {.word = rig};
    for (const device_desc_t *const *desc = device_types; *desc; desc++)
        suggestion_offer(&suggestion, (*desc)->type);
    problem_set(problem, "\"%s\" is not a scenario file, a design folder or a device type", rig);
    suggestion_finish(&suggestion, problem);
    return NULL;
}

void scenario_free(scenario_t *scenario)
{
    if (!scenario)
        return;
    step_list_free(&scenario->steps);
    for (size_t i = 0; i < scenario->unit_count; i++)
        device_entry_free(&scenario->units[i]);
    free(scenario->units);
    free(scenario->folder);
    json_free(&scenario->json);
    free(scenario);
}

void scenario_override(scenario_t *scenario, timing_choice_t timing, bool strict)
{
    scenario->strict |= strict;
    if (timing != TIMING_AS_WRITTEN)
        scenario->wire_timing = timing == TIMING_WIRE;
}

void scenario_choose_host_clock(scenario_t *scenario, host_clock_choice_t choice)
{
    if (choice != HOST_CLOCK_AS_WRITTEN)
        scenario->virtual_hosts = choice == HOST_CLOCK_VIRTUAL;
}

static bool list_uses(const step_list_t *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++) {
        if (step_is(&list->steps[i], name) || list_uses(&list->steps[i].body, name))
            return true;
    }
    return false;
}

bool scenario_uses_step(const scenario_t *scenario, const char *name)
{
    return list_uses(&scenario->steps, name);
}

int scenario_find_unit(const scenario_t *scenario, const char *id, size_t length,
                       problem_t *problem)
{
    for (size_t i = 0; i < scenario->unit_count; i++) {
        if (strncasecmp(scenario->units[i].id, id, length) == 0 &&
            scenario->units[i].id[length] == 0)
            return (int)i;
    }
    char word[UNIT_ID_SIZE + 8];
    snprintf(word, sizeof word, "%.*s", (int)length, id);
    suggestion_t suggestion = {.word = word};
    for (size_t i = 0; i < scenario->unit_count; i++)
        suggestion_offer(&suggestion, scenario->units[i].id);
    problem_set(problem, "the rig has no device \"%s\"", word);
    suggestion_finish(&suggestion, problem);
    return -1;
}

bool scenario_find_screen(const scenario_t *scenario, const char *name, const char *what, int *unit,
                          int *screen, problem_t *problem)
{
    const char *dot = name + strcspn(name, ".");
    *unit = scenario_find_unit(scenario, name, (size_t)(dot - name), problem);
    if (*unit < 0)
        return false;
    const unit_spec_t *spec = &scenario->units[*unit];
    char *end = NULL;
    long number = *dot ? strtol(dot + 1, &end, 10) : 0;
    for (*screen = 0; *screen < spec->screen_count && end && *end == 0; ++*screen) {
        if (spec->screens[*screen].number == number)
            return true;
    }
    problem_set(problem, "there is no %s \"%.40s\"; use one of:", what, name);
    for (int i = 0; i < spec->screen_count; i++)
        problem_append(problem, "%s %s.%d", i ? "," : "", spec->id, spec->screens[i].number);
    return false;
}

bool scenario_find_assignment(const scenario_t *scenario, const char *option, const char *text,
                              size_t *unit, const char **value, problem_t *problem)
{
    const char *equals = strchr(text, '=');
    if (!equals || equals[1] == 0)
        return problem_set(problem,
                           "%s %s: write the device's id, = and the value, as in %s %s=...", option,
                           text, option, scenario->units[0].id);
    int index = scenario_find_unit(scenario, text, (size_t)(equals - text), problem);
    if (index < 0)
        return problem_prefix(problem, "%s %s: ", option, text);
    *unit = (size_t)index;
    *value = equals + 1;
    return true;
}
