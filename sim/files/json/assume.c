#include "sim/files/json/assume.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"

static bool is_truth(const assumed_reading_t *reading)
{
    return strcmp(reading->name, "true") == 0 || strcmp(reading->name, "false") == 0;
}

cJSON *assume_reading_json(const assumed_reading_t *reading)
{
    return is_truth(reading) ? cJSON_CreateBool(strcmp(reading->name, "true") == 0)
                             : cJSON_CreateString(reading->name);
}

static field_t *fields_of(const device_desc_t *desc, bool only_options)
{
    field_t *fields = allocate(DEVICE_MAX_ASSUMPTIONS + 1, sizeof *fields), *next = fields;
    for (const assumption_t *row = desc->assumptions; row->name; row++) {
        if (row->is_option || !only_options)
            *next++ = (field_t){.name = row->name,
                                .kind = is_truth(row->readings) ? FIELD_BOOL : FIELD_ANY,
                                .help = row->question};
    }
    return fields;
}

field_t *assume_option_fields(const device_desc_t *desc)
{
    return fields_of(desc, true);
}

static bool find_reading(const assumption_t *row, const json_t *json, const cJSON *value,
                         uint8_t *index, problem_t *problem)
{
    const char *name = cJSON_IsString(value) ? value->valuestring : "";
    if (cJSON_IsBool(value))
        name = cJSON_IsTrue(value) ? "true" : "false";
    for (*index = 0; row->readings[*index].name; ++*index) {
        if (strcasecmp(row->readings[*index].name, name) == 0)
            return true;
    }
    problem_set(problem, "\"%s\": ", row->name);
    if (cJSON_IsString(value))
        problem_append(problem, "\"%.40s\" is not known; ", name);
    problem_append(problem, "use one of:");
    for (const assumed_reading_t *reading = row->readings; reading->name; reading++)
        problem_append(problem, "%s \"%s\"", reading == row->readings ? "" : ",", reading->name);
    return json_blame(json, value, problem);
}

static bool check_names(const device_desc_t *desc, const json_t *json, const cJSON *assume,
                        problem_t *problem)
{
    field_t *fields = fields_of(desc, false);
    bool good =
        fields_check(json, assume, (const field_t *[]){fields, NULL}, "\"assume\"", problem);
    free(fields);
    return good;
}

bool assume_parse(const device_desc_t *desc, const json_t *json, const cJSON *entry,
                  assumed_t *assumed, problem_t *problem)
{
    const cJSON *assume = json_member(entry, "assume");
    if (assume && !check_names(desc, json, assume, problem))
        return false;
    for (const assumption_t *row = desc->assumptions; row->name; row++) {
        uint8_t *index = &assumed->readings[row - desc->assumptions];
        const cJSON *option = row->is_option ? json_member(entry, row->name) : NULL;
        const cJSON *value = assume ? json_member(assume, row->name) : NULL;
        if (option && !find_reading(row, json, option, index, problem))
            return false;
        uint8_t from_option = *index;
        if (value && !find_reading(row, json, value, index, problem))
            return false;
        if (option && *index != from_option)
            return json_refuse(json, value, problem,
                               "\"%s\" has another value outside \"assume\"; keep one", row->name);
    }
    return true;
}
