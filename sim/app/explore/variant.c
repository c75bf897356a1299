// A variant's settings and devices, and the steps that go before the original's.
#include "sim/app/explore/variant.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/json/assume.h"

size_t step_list_total(const step_list_t *list)
{
    size_t total = list->count;
    for (size_t i = 0; i < list->count; i++)
        total += step_list_total(&list->steps[i].body);
    return total;
}

static void number_steps(original_t *original, const step_list_t *list)
{
    for (size_t i = 0; i < list->count; i++) {
        original->steps[original->step_count++] = &list->steps[i];
        number_steps(original, &list->steps[i].body);
    }
}

void original_open(original_t *original, scenario_t *scenario)
{
    *original = (original_t){
        .scenario = scenario,
        .steps = allocate(step_list_total(&scenario->steps), sizeof(step_t *)),
        .has_program = scenario_uses_step(scenario, "spawn"),
        .sends_images = scenario_uses_step(scenario, "send_image"),
        .has_script = scenario_uses_step(scenario, "send"),
    };
    number_steps(original, &scenario->steps);
}

void original_close(original_t *original)
{
    free(original->steps);
    free(original->as_written);
    scenario_free(original->scenario);
}

void variant_set(cJSON *object, const char *name, cJSON *value)
{
    if (json_member(object, name))
        cJSON_ReplaceItemInObjectCaseSensitive(object, name, value);
    else
        cJSON_AddItemToObject(object, name, value);
}

void variant_move_paths(cJSON *object, const field_t *fields, const char *home)
{
    for (; home && fields->name; fields++) {
        const cJSON *value = fields->kind == FIELD_PATH ? json_member(object, fields->name) : NULL;
        if (!value)
            continue;
        char *path = path_join(home, value->valuestring);
        variant_set(object, fields->name, cJSON_CreateString(path));
        free(path);
    }
}

static void apply_choice(const choice_t *choice, cJSON *entry)
{
    const assumption_t *row = &choice->desc->assumptions[choice->row];
    cJSON *assume = cJSON_GetObjectItemCaseSensitive(entry, "assume");
    if (row->is_option)
        cJSON_DeleteItemFromObjectCaseSensitive(entry, row->name);
    variant_set(assume ? assume : cJSON_AddObjectToObject(entry, "assume"), row->name,
                assume_reading_json(&row->readings[choice->reading]));
}

static bool keeps_device(const original_t *original, const variant_t *variant, size_t unit)
{
    return !variant->dropped || !variant->dropped[original->step_count + unit];
}

static void add_devices(const original_t *original, const variant_t *variant, const char *home,
                        cJSON *list)
{
    const cJSON *entry = json_member(original->scenario->json.root, "devices")->child;
    for (size_t unit = 0; entry; entry = entry->next, unit++) {
        if (!keeps_device(original, variant, unit))
            continue;
        cJSON *copy = cJSON_Duplicate(entry, true);
        variant_move_paths(copy, device_fields, home);
        for (size_t i = 0; i < variant->choice_count; i++) {
            if (variant->choices[i].desc == original->scenario->units[unit].desc)
                apply_choice(&variant->choices[i], copy);
        }
        cJSON_AddItemToArray(list, copy);
    }
}

static cJSON *add_step(cJSON *list, const char *name, const char *device)
{
    cJSON *step = cJSON_CreateObject();
    cJSON_AddStringToObject(step, "do", name);
    if (device)
        cJSON_AddStringToObject(step, "device", device);
    cJSON_AddItemToArray(list, step);
    return step;
}

static void add_strike(const strike_t *strike, const char *device, cJSON *list)
{
    static const struct {
        const char *kind, *direction;
    } faults[MISHAP_COUNT] = {
        [MISHAP_LOST_BYTE] = {"drop", "to_device"},
        [MISHAP_LOST_REPLY] = {"drop", "to_host"},
        [MISHAP_LATE_REPLY] = {"delay", "to_host"},
        [MISHAP_DAMAGED_REQUEST] = {"corrupt", "to_device"},
        [MISHAP_DAMAGED_REPLY] = {"corrupt", "to_host"},
    };
    cJSON *step = add_step(list, "fault", device);
    cJSON_AddStringToObject(step, "kind", faults[strike->mishap].kind);
    cJSON_AddStringToObject(step, "direction", faults[strike->mishap].direction);
    cJSON_AddNumberToObject(step, "nth", (double)strike->nth);
    if (strike->count > 1)
        cJSON_AddNumberToObject(step, "count", (double)strike->count);
    if (strike->delay > 0)
        cJSON_AddStringToObject(step, "for", duration_format(strike->delay).text);
}

// What a fault on this device's line can raise, whether it is ours or the scenario's own.
static void allow_line_diagnostics(const original_t *original, const footing_t *footing,
                                   const variant_t *variant, size_t unit, cJSON *list)
{
    const unit_spec_t *spec = &original->scenario->units[unit];
    bool has_faults = variant->strike.count > 0 && variant->strike.unit == unit;
    for (size_t i = 0; i < original->step_count && !footing->for_faults; i++)
        has_faults |= step_is(original->steps[i], "fault") && original->steps[i]->unit == (int)unit;
    const char *const *codes = spec->desc->host->mishaps.diagnostics;
    for (; has_faults && codes && *codes && keeps_device(original, variant, unit); codes++)
        cJSON_AddStringToObject(add_step(list, "allow_diagnostic", spec->id), "code", *codes);
}

static void allow_diagnostics(const original_t *original, const footing_t *footing,
                              const variant_t *variant, cJSON *list)
{
    const scenario_t *scenario = original->scenario;
    for (size_t unit = 0; unit < scenario->unit_count; unit++)
        allow_line_diagnostics(original, footing, variant, unit, list);
    for (size_t i = 0; i < original->step_count; i++) {
        const step_t *step = original->steps[i];
        if (!step_is(step, "expect_diagnostic") && !step_is(step, "allow_diagnostic"))
            continue;
        const char *device = step->unit < 0 ? NULL : scenario->units[step->unit].id;
        cJSON_AddStringToObject(add_step(list, "allow_diagnostic", device), "code",
                                step_text(step, "code"));
    }
}

cJSON *variant_write(const original_t *original, const footing_t *footing, const variant_t *variant,
                     const char *home)
{
    static const char *const rewritten[] = {"version", "name",   "$schema",   "comment",
                                            "timing",  "strict", "devices",   "description",
                                            "steps",   "basis",  "host_clock"};
    const scenario_t *scenario = original->scenario;
    bool strict = scenario->strict &&
                  !(variant->dropped && variant->dropped[original_part_count(original) - 1]);
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "version", footing->version);
    cJSON_AddStringToObject(root, "name", scenario->name);
    cJSON_AddStringToObject(root, "timing", footing->wire_timing ? "wire" : "instant");
    if (original->has_program)
        cJSON_AddStringToObject(root, "host_clock", footing->virtual_hosts ? "virtual" : "wall");
    cJSON_AddBoolToObject(root, "strict", strict);
    for (const cJSON *member = scenario->json.root->child; member; member = member->next) {
        bool is_kept = true;
        for (size_t i = 0; i < COUNT_OF(rewritten); i++)
            is_kept &= strcmp(member->string, rewritten[i]) != 0;
        if (is_kept)
            cJSON_AddItemToObject(root, member->string, cJSON_Duplicate(member, true));
    }
    add_devices(original, variant, home, cJSON_AddArrayToObject(root, "devices"));

    cJSON *steps = cJSON_AddArrayToObject(root, "steps");
    if (variant->strike.count > 0)
        add_strike(&variant->strike, scenario->units[variant->strike.unit].id, steps);
    if (strict && !footing->is_literal)
        allow_diagnostics(original, footing, variant, steps);
    variant_add_steps(original, footing, variant, home, steps);
    return root;
}
