// Prints the step table as JSON, for write_steps.py. It runs in the build, and is not installed.
#include <stdio.h>
#include <stdlib.h>

#include "sim/app/steps/all_steps.h"

// With no default, the compiler warns of a new kind that Python has no type for.
static const char *kind_name(field_kind_t kind)
{
    switch (kind) {
    case FIELD_DEVICE:
        return "device";
    case FIELD_SCREEN:
    case FIELD_KEY:
    case FIELD_TEXT:
        return "text";
    case FIELD_BYTES:
    case FIELD_PATTERN:
        return "bytes";
    case FIELD_DURATION:
        return "duration";
    case FIELD_PATH:
        return "path";
    case FIELD_INTEGER:
        return "integer";
    case FIELD_NUMBER:
        return "number";
    case FIELD_BOOL:
        return "bool";
    case FIELD_CHOICE:
        return "choice";
    case FIELD_COLOR:
        return "color";
    case FIELD_REGION:
        return "region";
    case FIELD_WORDS:
        return "words";
    case FIELD_OBJECT:
        return "object";
    case FIELD_STEPS:
        return "steps";
    case FIELD_LIST:
    case FIELD_ANY:
        break;
    }
    return "any";
}

static cJSON *describe_field(const field_t *field)
{
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "name", field->name);
    cJSON_AddStringToObject(entry, "kind", kind_name(field->kind));
    cJSON_AddBoolToObject(entry, "required", field->required);
    cJSON_AddStringToObject(entry, "help", field->help);
    cJSON *choices = cJSON_AddArrayToObject(entry, "choices");
    for (size_t i = 0; field->choices && field->choices[i]; i++)
        cJSON_AddItemToArray(choices, cJSON_CreateString(field->choices[i]));
    return entry;
}

int main(void)
{
    cJSON *steps = cJSON_CreateArray();
    const step_kind_t *kind = NULL;
    for (size_t i = 0; (kind = step_table_at(all_steps, i)); i++) {
        cJSON *step = cJSON_CreateObject();
        cJSON_AddStringToObject(step, "name", kind->name);
        cJSON_AddStringToObject(step, "summary", kind->summary);
        cJSON *fields = cJSON_AddArrayToObject(step, "fields");
        for (const field_t *field = kind->fields; field->name; field++)
            cJSON_AddItemToArray(fields, describe_field(field));
        cJSON_AddItemToArray(steps, step);
    }
    char *text = cJSON_PrintUnformatted(steps);
    bool printed = text && puts(text) >= 0;
    free(text);
    cJSON_Delete(steps);
    return !printed;
}
