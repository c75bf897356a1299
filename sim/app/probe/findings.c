#include "sim/app/probe/findings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/json/assume.h"
#include "sim/scenario/scenario.h"

static const char cut_short[] = "the probe was cut short";

static void leave_open(probe_t *probe, uint64_t rows, const char *why)
{
    for (int row = 0; probe->assumptions[row].name; row++) {
        if (rows & PROBE_ROW(row))
            probe_leave_open(probe, row, why);
    }
}

static const char *obstacle_to(const probe_t *probe, const experiment_t *experiment)
{
    if (experiment->needs & PROBE_NEEDS_TIMING && probe->is_untimed)
        return probe_no_timing;
    if (experiment->needs & PROBE_NEEDS_PERSON && !probe->ask)
        return probe_no_person;
    return experiment->needs & PROBE_NEEDS_STORAGE && !probe->may_store ? probe_no_storage : NULL;
}

static const char *first_row_name(const probe_t *probe, uint64_t rows)
{
    return probe->assumptions[__builtin_ctzll(rows)].name;
}

static void run_experiments(probe_t *probe, const experiment_t *list,
                            const probe_watcher_t *watcher)
{
    size_t total = 0, done = 0;
    while (list[total].run)
        total++;
    for (;; done++) {
        bool was_spoilt = false;
        const char *next = done < total ? first_row_name(probe, list[done].rows) : "";
        bool goes_on = watcher->goes_on(watcher->context, done, total, next, &was_spoilt);
        done -= was_spoilt && done > 0;
        if (!goes_on || done == total)
            break;
        const char *obstacle = obstacle_to(probe, &list[done]);
        if (obstacle)
            leave_open(probe, list[done].rows, obstacle);
        else
            list[done].run(probe);
    }
    for (; done < total; done++)
        leave_open(probe, list[done].rows, cut_short);
}

bool findings_gather(probe_t *probe, const device_desc_t *desc, const probe_watcher_t *watcher,
                     problem_t *problem)
{
    probe->assumptions = desc->assumptions;
    probe->config = duplicate(desc->default_config, desc->config_size);
    leave_open(probe, UINT64_MAX, probe_no_fit);
    const char *trouble = desc->probe->meet(probe);
    if (trouble)
        return problem_set(problem, "%s", trouble);
    run_experiments(probe, desc->probe->experiments, watcher);
    if (desc->probe->leave)
        desc->probe->leave(probe);
    return true;
}

static int int_at(const char *place)
{
    int value;
    memcpy(&value, place, sizeof value);
    return value;
}

static void add_options(cJSON *object, const option_t *options, const char *config);

static cJSON *list_json(const option_t *option, const char *config)
{
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; i < int_at(config + option->item->count_offset); i++) {
        cJSON *entry = cJSON_CreateObject();
        add_options(entry, option->item->options,
                    config + option->offset + (size_t)i * option->item->size);
        cJSON_AddItemToArray(list, entry);
    }
    return list;
}

// NULL for a text that is left out.
static cJSON *option_json(const option_t *option, const char *config)
{
    const char *place = config + option->offset;
    char digits[8];
    switch (option->kind) {
    case OPTION_BOOL:
        return cJSON_CreateBool(*place);
    case OPTION_INTEGER:
        return cJSON_CreateNumber(int_at(place));
    case OPTION_BYTE:
        snprintf(digits, sizeof digits, "%02X", (uint8_t)int_at(place));
        return cJSON_CreateString(digits);
    case OPTION_TEXT:
        return *place ? cJSON_CreateString(place) : NULL;
    case OPTION_CHOICE:
        return cJSON_CreateString(option->choices[int_at(place)]);
    default:
        return list_json(option, config);
    }
}

static void add_options(cJSON *object, const option_t *options, const char *config)
{
    for (; options && options->name; options++)
        cJSON_AddItemToObject(object, options->name, option_json(options, config));
}

char *findings_rig(const probe_t *probe, const device_desc_t *desc)
{
    cJSON *rig = cJSON_CreateObject(), *device = cJSON_CreateObject();
    cJSON_AddNumberToObject(rig, "version", SCENARIO_VERSION);
    cJSON_AddItemToArray(cJSON_AddArrayToObject(rig, "devices"), device);
    cJSON_AddStringToObject(device, "type", desc->type);
    add_options(device, desc->options, probe->config);

    cJSON *assume = cJSON_AddObjectToObject(device, "assume");
    cJSON *comment = cJSON_AddArrayToObject(rig, "comment");
    const assumed_t *assumed = probe->config;
    for (int row = 0; desc->assumptions[row].name; row++) {
        const assumption_t *assumption = &desc->assumptions[row];
        if (probe_knows(probe, row)) {
            cJSON_AddItemToObject(
                assume, assumption->name,
                assume_reading_json(&assumption->readings[assumed->readings[row]]));
            continue;
        }
        char *line = text_format("%s is not settled: %s", assumption->name, probe->why_open[row]);
        cJSON_AddItemToArray(comment, cJSON_CreateString(line));
        free(line);
    }
    for (size_t i = 0; i < COUNT_OF(probe->caveats) && probe->caveats[i]; i++)
        cJSON_AddItemToArray(comment, cJSON_CreateString(probe->caveats[i]));
    char *text = cJSON_Print(rig);
    cJSON_Delete(rig);
    return text;
}
