#include "sim/files/json/field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/duration.h"
#include "sim/base/text.h"
#include "sim/files/json/bytes.h"

enum { LARGEST_COORDINATE = 65535 };

const field_t no_fields[] = {{0}};

const field_t *field_find(const field_t *fields, const char *name)
{
    for (; fields && fields->name; fields++) {
        if (strcmp(fields->name, name) == 0)
            return fields;
    }
    return NULL;
}

bool field_is_remark(const char *name)
{
    return !strcmp(name, "$schema") || !strcmp(name, "description") || !strcmp(name, "comment");
}

bool field_is_hex(const char *text, size_t digits)
{
    return strspn(text, HEX_DIGITS) == digits && text[digits] == 0;
}

static bool is_hex_integer(const cJSON *value)
{
    const char *text = cJSON_GetStringValue(value);
    return text && strncasecmp(text, "0x", 2) == 0 && strlen(text) > 2 && strlen(text) <= 14 &&
           field_is_hex(text + 2, strlen(text) - 2);
}

long long field_integer(const cJSON *value)
{
    return cJSON_IsString(value) ? strtoll(value->valuestring, NULL, 16)
                                 : (long long)value->valuedouble;
}

int field_choice(const cJSON *value, const char *const *choices)
{
    for (int i = 0; cJSON_IsString(value) && choices[i]; i++) {
        if (strcasecmp(choices[i], value->valuestring) == 0)
            return i;
    }
    return -1;
}

static bool is_whole(const cJSON *value, double min, double max)
{
    double number =
        is_hex_integer(value) ? (double)field_integer(value) : cJSON_GetNumberValue(value);
    return number >= min && number <= max && floor(number) == number;
}

static bool is_region(const cJSON *value)
{
    if (!cJSON_IsArray(value) || cJSON_GetArraySize(value) != 4)
        return false;
    for (int i = 0; i < 4; i++) {
        if (!is_whole(cJSON_GetArrayItem(value, i), i < 2 ? 0 : 1, LARGEST_COORDINATE))
            return false;
    }
    return true;
}

static bool is_words(const cJSON *value)
{
    if (!cJSON_IsArray(value) || !value->child)
        return false;
    for (const cJSON *word = value->child; word; word = word->next) {
        if (!cJSON_IsString(word))
            return false;
    }
    return true;
}

const char *const fit_choices[] = {"inside", "fill", NULL};

fit_t field_fit(const cJSON *value)
{
    return value && !cJSON_IsFalse(value) ? fit_named(cJSON_GetStringValue(value)) : FIT_NONE;
}

static bool check_choice(const cJSON *value, const field_t *field, problem_t *problem)
{
    if (field_choice(value, field->choices) >= 0)
        return true;
    suggestion_t suggestion = {.word = value->valuestring};
    for (const char *const *choice = field->choices; *choice; choice++)
        suggestion_offer(&suggestion, *choice);
    problem_set(problem, "\"%.40s\" is not known", value->valuestring);
    return suggestion_finish(&suggestion, problem);
}

static bool check_text(const cJSON *value, const field_t *field, problem_t *problem)
{
    const char *text = cJSON_GetStringValue(value);
    if (!text && field->kind == FIELD_DURATION)
        return problem_set(problem, "write a duration as text with a unit, such as \"64ms\"");
    if (!text)
        return problem_set(problem, "write it as text, in double quotes");
    switch (field->kind) {
    case FIELD_BYTES:
    case FIELD_PATTERN:
        return bytes_parse(text, NULL, field->kind == FIELD_PATTERN ? &(buffer_t){0} : NULL,
                           problem);
    case FIELD_DURATION:
        return duration_parse(text, &(nanos_t){0}, problem);
    case FIELD_CHOICE:
        return check_choice(value, field, problem);
    case FIELD_COLOR:
        return (text[0] == '#' && field_is_hex(text + 1, 6)) ||
               problem_set(problem, "write a colour as \"#RRGGBB\"");
    case FIELD_PATH:
        return text[0] != 0 || problem_set(problem, "it is empty; give a path");
    default:
        return true;
    }
}

static bool check_value(const cJSON *value, const field_t *field, problem_t *problem)
{
    switch (field->kind) {
    case FIELD_INTEGER:
        return is_whole(value, field->min, field->max) ||
               problem_set(problem, "write a whole number from %.0f to %.0f%s", field->min,
                           field->max, cJSON_IsString(value) ? ", without quotes" : "");
    case FIELD_NUMBER:
        return (cJSON_IsNumber(value) && value->valuedouble >= field->min &&
                value->valuedouble <= field->max) ||
               problem_set(problem, "write a number from %g to %g", field->min, field->max);
    case FIELD_BOOL:
        if (field->choices && cJSON_IsString(value))
            return check_choice(value, field, problem) ||
                   problem_append(problem, " (or true or false, without quotes)");
        return cJSON_IsBool(value) || problem_set(problem, "write true or false, without quotes");
    case FIELD_REGION:
        return is_region(value) || problem_set(problem, "write [x, y, width, height] in pixels");
    case FIELD_WORDS:
        return is_words(value) ||
               problem_set(problem, "write a list of words, such as [\"first\", \"second\"]");
    case FIELD_ANY:
        return true;
    case FIELD_OBJECT:
        return cJSON_IsObject(value) || problem_set(problem, "write an object, in { }");
    case FIELD_LIST:
    case FIELD_STEPS:
        return cJSON_IsArray(value) || problem_set(problem, "write a list, in [ ]");
    default:
        return check_text(value, field, problem);
    }
}

static bool field_check(const json_t *json, const cJSON *value, const field_t *field,
                        problem_t *problem)
{
    return check_value(value, field, problem) ||
           json_refuse(json, value, problem, "\"%s\": %s", field->name, problem->text);
}

static void append_choices(const field_t *field, problem_t *problem)
{
    for (size_t i = 0; field->kind == FIELD_CHOICE && field->choices[i]; i++)
        problem_append(problem, "%s%s", i ? ", " : "; one of: ", field->choices[i]);
}

// Appends `needs "name" (what it is)` for the first required field that is missing, if any.
static bool append_missing(const cJSON *object, const field_t *const *tables, const char *lead,
                           problem_t *problem)
{
    for (; *tables; tables++) {
        for (const field_t *field = *tables; field->name; field++) {
            if (!field->required || field->kind == FIELD_DEVICE || json_member(object, field->name))
                continue;
            problem_append(problem, "%s needs \"%s\" (%s", lead, field->name, field->help);
            append_choices(field, problem);
            problem_append(problem, ")");
            return true;
        }
    }
    return false;
}

// The nearest key may not be the one that was meant, so all are listed too.
static bool refuse_unknown(const json_t *json, const cJSON *object, const cJSON *member,
                           const field_t *const *tables, const char *what, problem_t *problem)
{
    suggestion_t suggestion = {.word = member->string};
    for (const field_t *const *table = tables; *table; table++) {
        for (const field_t *field = *table; field->name; field++) {
            if (strcmp(field->name, "do") != 0)
                suggestion_offer(&suggestion, field->name);
        }
    }
    suggestion_offer(&suggestion, "comment");
    suggestion_offer(&suggestion, "description");
    buffer_t all = buffer_copy(&suggestion.all);
    problem_set(problem, "unknown key \"%.40s\" in %s", member->string, what);
    suggestion_finish(&suggestion, problem);
    if (!strstr(problem->text, buffer_text(&all)))
        problem_append(problem, " It takes: %s", buffer_text(&all));
    buffer_free(&all);
    append_missing(object, tables, "; it", problem);
    return json_blame(json, member, problem);
}

bool fields_check(const json_t *json, const cJSON *object, const field_t *const *tables,
                  const char *what, problem_t *problem)
{
    if (!cJSON_IsObject(object))
        return json_refuse(json, object, problem, "%s must be an object, in { }", what);
    for (const cJSON *member = object->child; member; member = member->next) {
        if (field_is_remark(member->string))
            continue;
        const field_t *field = NULL;
        for (const field_t *const *table = tables; *table && !field; table++)
            field = field_find(*table, member->string);
        if (!field)
            return refuse_unknown(json, object, member, tables, what, problem);
        if (json_member(object, member->string) != member)
            return json_refuse(json, member, problem, "\"%s\" is given twice; keep one",
                               field->name);
        if (!field_check(json, member, field, problem))
            return false;
    }
    problem->text[0] = 0;
    return !append_missing(object, tables, what, problem) || json_blame(json, object, problem);
}
