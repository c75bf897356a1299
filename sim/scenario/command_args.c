#include "sim/scenario/command_args.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/text.h"
#include "sim/files/json/bytes.h"
#include "sim/files/json/field.h"

static bool read_number(arg_kind_t kind, const cJSON *value, double *number)
{
    if (cJSON_IsNumber(value)) {
        *number = value->valuedouble;
        return true;
    }
    const char *text = value->valuestring;
    char *end = NULL;
    bool hex = kind != ARG_DECIMAL || strncasecmp(text, "0x", 2) == 0;
    *number = (double)strtoul(text, &end, hex ? 16 : 10);
    return end != text && *end == 0;
}

static void append_value(const parameter_t *parameter, uint32_t value, bool as_trace,
                         problem_t *problem)
{
    if (as_trace)
        problem_append(problem, "\"%0*X\"", parameter->kind == ARG_HEX8 ? 2 : 4, value);
    else
        problem_append(problem, "%u", value);
}

static void append_values(const parameter_t *parameter, bool as_trace, problem_t *problem)
{
    for (const uint32_t *only = parameter->only; only && *only; only++) {
        if (only != parameter->only)
            problem_append(problem, only[1] ? ", " : " or ");
        append_value(parameter, *only, as_trace, problem);
    }
    if (parameter->only)
        return;
    append_value(parameter, parameter->min, as_trace, problem);
    if (parameter->max > parameter->min) {
        problem_append(problem, " to ");
        append_value(parameter, parameter->max, as_trace, problem);
    }
}

static bool can_be(const parameter_t *parameter, double number)
{
    return number >= 0 && number <= UINT32_MAX && number == (uint32_t)number &&
           parameter_allows(parameter, (uint32_t)number);
}

static bool check_size(const parameter_t *parameter, double size, problem_t *problem)
{
    if (can_be(parameter, size))
        return true;
    problem_set(problem, "its size is never %.10g, only ", size);
    append_values(parameter, false, problem);
    return false;
}

static bool check_text(const parameter_t *parameter, const cJSON *value, problem_t *problem)
{
    if (!cJSON_IsString(value))
        return problem_set(problem, "it is text; write it in quotes");
    for (const char *at = value->valuestring; *at; at++) {
        if ((uint8_t)*at < ARG_FIRST_CHARACTER || (uint8_t)*at > ARG_LAST_CHARACTER)
            return problem_set(problem, "it holds only ASCII characters, from 20 to 7F");
    }
    return check_size(parameter, (double)strlen(value->valuestring), problem);
}

static bool check_data(const parameter_t *parameter, const cJSON *value, problem_t *problem)
{
    if (cJSON_IsNumber(value))
        return check_size(parameter, value->valuedouble, problem);
    if (!bytes_parse(value->valuestring, NULL, NULL, problem))
        return false;
    size_t size = bytes_count(value->valuestring);
    if (size < ARG_TEXT_SIZE && parameter->min < ARG_TEXT_SIZE)
        return check_size(parameter, (double)size, problem);
    return problem_set(problem,
                       "data of more than %d bytes cannot be compared; give its size as a number, "
                       "and check the picture with expect_screen",
                       ARG_TEXT_SIZE - 1);
}

static bool check_number(const parameter_t *parameter, const cJSON *value, problem_t *problem)
{
    double number = 0;
    if (read_number(parameter->kind, value, &number) && can_be(parameter, number))
        return true;
    if (cJSON_IsNumber(value))
        problem_set(problem, "it is never %.10g; use ", number);
    else
        problem_set(problem, "it is never \"%.40s\"; use ", value->valuestring);
    append_values(parameter, false, problem);
    if (parameter->kind != ARG_DECIMAL) {
        problem_append(problem, ", or in hex as text, ");
        append_values(parameter, true, problem);
    }
    return false;
}

static bool check_value(const parameter_t *parameter, const cJSON *value, problem_t *problem)
{
    if (parameter->kind == ARG_TEXT)
        return check_text(parameter, value, problem);
    if (!cJSON_IsNumber(value) && !cJSON_IsString(value))
        return problem_set(problem, "write it as a number or as text");
    return (parameter->kind == ARG_DATA ? check_data : check_number)(parameter, value, problem);
}

static const parameter_t *find_parameter(const command_t *row, const char *name, problem_t *problem)
{
    size_t count = command_parameter_count(row);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(row->parameters[i].name, name) == 0)
            return &row->parameters[i];
    }
    suggestion_t suggestion = {.word = name};
    for (size_t i = 0; i < count; i++)
        suggestion_offer(&suggestion, row->parameters[i].name);
    problem_set(problem, "%s has no argument \"%.40s\"%s", row->name, name,
                count == 0 ? ", or any other; leave out \"args\"" : "");
    suggestion_finish(&suggestion, problem);
    return NULL;
}

bool command_args_check(const device_desc_t *desc, const char *command, const cJSON *args,
                        problem_t *problem)
{
    const command_t *row = device_command_find(desc, command);
    if (!row)
        return problem_set(problem, "%s has no command \"%.40s\"", desc->type, command);
    for (const cJSON *value = args ? args->child : NULL; value; value = value->next) {
        if (field_is_remark(value->string))
            continue;
        const parameter_t *parameter = find_parameter(row, value->string, problem);
        if (!parameter)
            return false;
        if (json_member(args, value->string) != value)
            return problem_set(problem, "the argument \"%s\" is given twice; keep one",
                               parameter->name);
        if (!check_value(parameter, value, problem))
            return problem_prefix(problem, "the argument \"%s\" of %s: ", parameter->name,
                                  row->name);
    }
    return true;
}

// Bulk data is kept as its size and first bytes, so those are what can be compared.
static bool data_matches(const command_arg_t *arg, const char *notation)
{
    buffer_t bytes = {0};
    problem_t unused;
    bool same = arg->number < ARG_TEXT_SIZE && bytes_parse(notation, &bytes, NULL, &unused) &&
                bytes.size == arg->number &&
                (bytes.size == 0 || memcmp(bytes.data, arg->text, bytes.size) == 0);
    buffer_free(&bytes);
    return same;
}

static bool arg_matches(const command_arg_t *arg, const cJSON *wanted)
{
    if (arg->kind == ARG_TEXT)
        return cJSON_IsString(wanted) && strcmp(arg->text, wanted->valuestring) == 0;
    if (arg->kind == ARG_DATA && cJSON_IsString(wanted))
        return data_matches(arg, wanted->valuestring);
    double number = 0;
    return (cJSON_IsNumber(wanted) || cJSON_IsString(wanted)) &&
           read_number(arg->kind, wanted, &number) && number == arg->number;
}

bool command_args_match(const cJSON *args, const event_t *command)
{
    for (const cJSON *wanted = args ? args->child : NULL; wanted; wanted = wanted->next) {
        bool found = field_is_remark(wanted->string);
        for (size_t i = 0; i < command->arg_count && !found; i++)
            found = strcmp(command->args[i].name, wanted->string) == 0 &&
                    arg_matches(&command->args[i], wanted);
        if (!found)
            return false;
    }
    return true;
}
