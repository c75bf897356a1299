#include "sim/app/suite/schema.h"

#include <stdlib.h>

#include "sim/app/steps/all_steps.h"
#include "sim/base/memory.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/json/assume.h"
#include "sim/scenario/step.h"

#define HEX "[0-9A-Fa-f]"
#define ID "[A-Za-z0-9_-]{1,32}"

// No character can match in two ways, so a validator never backtracks far on a long string.
#define BYTES(more)                                                                                \
    "^\\s*(?:(?:" HEX "{2}|'[^']*'|[Ss][Uu][Mm]8" more ")(?: *\\* *[0-9]+(?![0-9A-Za-z]))?\\s*)+$"

static const struct {
    const char *type, *definition;
} kinds[FIELD_ANY + 1] = {
    [FIELD_DEVICE] = {NULL, "id"},       [FIELD_SCREEN] = {NULL, "screen"},
    [FIELD_KEY] = {NULL, "screen"},      [FIELD_BYTES] = {NULL, "bytes"},
    [FIELD_PATTERN] = {NULL, "pattern"}, [FIELD_DURATION] = {NULL, "duration"},
    [FIELD_COLOR] = {NULL, "color"},     [FIELD_PATH] = {NULL, "path"},
    [FIELD_REGION] = {NULL, "region"},   [FIELD_WORDS] = {NULL, "words"},
    [FIELD_STEPS] = {NULL, "steps"},     [FIELD_TEXT] = {"string"},
    [FIELD_NUMBER] = {"number"},         [FIELD_BOOL] = {"boolean"},
    [FIELD_OBJECT] = {"object"},         [FIELD_LIST] = {"array"},
};

static const char *const text_definitions[][2] = {
    {"id", "^" ID "$"},
    {"screen", "^" ID "\\.[0-9]+$"},
    {"bytes", BYTES("")},
    {"pattern", BYTES("|\\?\\?")},
    {"duration",
     "^ *([0-9]+(\\.[0-9]*)?|\\.[0-9]+) *([NnUuMm\xC2\xB5]?[Ss]|[Mm]([Ii][Nn])?|[Hh]) *$"},
    {"color", "^#" HEX "{6}$"},
    {"path", "."},
};

static const char other_definitions[] =
    "{\"region\": {\"type\": \"array\", \"minItems\": 4, \"maxItems\": 4,"
    "   \"items\": {\"type\": [\"integer\", \"string\"], \"minimum\": 0}},"
    " \"words\": {\"type\": \"array\", \"minItems\": 1, \"items\": {\"type\": \"string\"}},"
    " \"steps\": {\"type\": \"array\", \"items\": {\"$ref\": \"#/definitions/step\"}}}";

static cJSON *add_to_list(cJSON *list)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(list, object);
    return object;
}

static cJSON *member_of(const cJSON *object, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static cJSON *property_of(const cJSON *schema, const char *name)
{
    return member_of(member_of(schema, "properties"), name);
}

static void refer(cJSON *schema, const char *definition)
{
    char *target = text_format("#/definitions/%s", definition);
    cJSON_AddStringToObject(schema, "$ref", target);
    free(target);
}

static void add_range(cJSON *schema, const char *low, double min, const char *high, double max)
{
    // cJSON would round a large whole number to 15 digits.
    char *least = text_format("%.16g", min), *most = text_format("%.16g", max);
    cJSON_AddRawToObject(schema, low, least);
    cJSON_AddRawToObject(schema, high, most);
    free(least);
    free(most);
}

static void add_integer(cJSON *schema, double min, double max)
{
    cJSON_AddItemToObject(schema, "type",
                          cJSON_CreateStringArray((const char *[]){"integer", "string"}, 2));
    add_range(schema, "minimum", min, "maximum", max);
    cJSON_AddStringToObject(schema, "pattern", "^0[Xx]" HEX "{1,12}$");
}

static void add_choices(cJSON *schema, const char *const *choices)
{
    cJSON *list = cJSON_AddArrayToObject(schema, "enum");
    for (; *choices; choices++)
        cJSON_AddItemToArray(list, cJSON_CreateString(*choices));
}

static void add_truths_and_choices(cJSON *schema, const char *const *choices)
{
    add_choices(schema, choices);
    cJSON_AddItemToArray(member_of(schema, "enum"), cJSON_CreateTrue());
    cJSON_AddItemToArray(member_of(schema, "enum"), cJSON_CreateFalse());
}

static cJSON *add_property(cJSON *schema, const char *name, const char *help)
{
    cJSON *property = cJSON_AddObjectToObject(member_of(schema, "properties"), name);
    if (help)
        cJSON_AddStringToObject(property, "description", help);
    return property;
}

// An object that takes remarks, the properties added later, and nothing else.
static void close_object(cJSON *schema)
{
    cJSON_AddStringToObject(schema, "type", "object");
    cJSON_AddFalseToObject(schema, "additionalProperties");
    cJSON_AddObjectToObject(schema, "properties");
    add_property(schema, "$schema", NULL);
    add_property(schema, "description", NULL);
    add_property(schema, "comment", NULL);
}

static void require(cJSON *schema, const char *name)
{
    cJSON *list = member_of(schema, "required");
    cJSON_AddItemToArray(list ? list : cJSON_AddArrayToObject(schema, "required"),
                         cJSON_CreateString(name));
}

static void add_fields(cJSON *schema, const field_t *fields)
{
    for (const field_t *field = fields; field->name; field++) {
        cJSON *property = add_property(schema, field->name, field->help);
        if (kinds[field->kind].definition)
            refer(property, kinds[field->kind].definition);
        if (field->kind == FIELD_BOOL && field->choices)
            add_truths_and_choices(property, field->choices);
        else if (kinds[field->kind].type)
            cJSON_AddStringToObject(property, "type", kinds[field->kind].type);
        if (field->kind == FIELD_INTEGER)
            add_integer(property, field->min, field->max);
        if (field->kind == FIELD_NUMBER)
            add_range(property, "minimum", field->min, "maximum", field->max);
        if (field->kind == FIELD_CHOICE)
            add_choices(property, field->choices);
        if (field->required && field->kind != FIELD_DEVICE)
            require(schema, field->name);
    }
}

static void add_options(cJSON *schema, const option_t *options)
{
    for (const option_t *option = options; option && option->name; option++) {
        cJSON *property = add_property(schema, option->name, option->help);
        switch (option->kind) {
        case OPTION_BOOL:
            cJSON_AddStringToObject(property, "type", "boolean");
            break;
        case OPTION_INTEGER:
            add_integer(property, option->min, option->max);
            break;
        case OPTION_BYTE:
            cJSON_AddStringToObject(property, "type", "string");
            cJSON_AddStringToObject(property, "pattern", "^" HEX "{2}$");
            break;
        case OPTION_TEXT:
            cJSON_AddStringToObject(property, "type", "string");
            cJSON_AddStringToObject(property, "pattern", "^[ -~]*$");
            add_range(property, "minLength", option->min, "maxLength", option->max);
            break;
        case OPTION_CHOICE:
            add_choices(property, option->choices);
            break;
        case OPTION_LIST:
            cJSON_AddStringToObject(property, "type", "array");
            add_range(property, "minItems", option->min, "maxItems", option->max);
            close_object(cJSON_AddObjectToObject(property, "items"));
            add_options(member_of(property, "items"), option->item->options);
            break;
        }
    }
}

static void add_assumption(cJSON *schema, const assumption_t *row)
{
    cJSON *property = add_property(schema, row->name, row->question);
    cJSON *values = cJSON_AddArrayToObject(property, "enum");
    for (const assumed_reading_t *reading = row->readings; reading->name; reading++)
        cJSON_AddItemToArray(values, assume_reading_json(reading));
    cJSON_AddItemToObject(property, "default", assume_reading_json(row->readings));
}

static void add_assumptions(cJSON *device, const assumption_t *rows)
{
    cJSON *assume = property_of(device, "assume");
    cJSON_DeleteItemFromObject(assume, "type");
    close_object(assume);
    for (const assumption_t *row = rows; row->name; row++) {
        add_assumption(assume, row);
        if (row->is_option)
            add_assumption(device, row);
    }
}

// An object whose `tag` says which of its cases holds. With if and then, a validator reports the
// mistake in that one case.
static cJSON *define_union(cJSON *definitions, const char *name, const char *tag, const char *help)
{
    cJSON *schema = cJSON_AddObjectToObject(definitions, name);
    cJSON_AddStringToObject(schema, "type", "object");
    require(schema, tag);
    cJSON_AddObjectToObject(schema, "properties");
    cJSON_AddArrayToObject(add_property(schema, tag, help), "enum");
    cJSON_AddArrayToObject(schema, "allOf");
    return schema;
}

static cJSON *add_case(cJSON *schema, const char *tag, const char *value, const char *description)
{
    cJSON_AddItemToArray(member_of(property_of(schema, tag), "enum"), cJSON_CreateString(value));
    cJSON *branch = add_to_list(member_of(schema, "allOf"));
    cJSON *condition = cJSON_AddObjectToObject(branch, "if");
    require(condition, tag);
    cJSON_AddObjectToObject(condition, "properties");
    cJSON_AddStringToObject(add_property(condition, tag, NULL), "const", value);
    cJSON *body = cJSON_AddObjectToObject(branch, "then");
    cJSON_AddStringToObject(body, "description", description);
    close_object(body);
    return body;
}

static void define_device(cJSON *definitions)
{
    cJSON *device = define_union(definitions, "device", "type", "the kind of device");
    for (const device_desc_t *const *desc = device_types; *desc; desc++) {
        cJSON *body = add_case(device, "type", (*desc)->type, (*desc)->title);
        add_fields(body, device_fields);
        add_options(body, (*desc)->options);
        add_assumptions(body, (*desc)->assumptions);
        cJSON_AddStringToObject(property_of(body, "id"), "pattern", "^" ID "$");
    }
}

static void define_step(cJSON *definitions)
{
    cJSON *step = define_union(definitions, "step", "do", "what the step does");
    const step_kind_t *kind = NULL;
    for (size_t i = 0; (kind = step_table_at(all_steps, i)); i++) {
        cJSON *body = add_case(step, "do", kind->name, kind->summary);
        add_property(body, "do", kind->summary);
        add_fields(body, kind->fields);
    }
}

// Adds what both kinds of file use to `definitions`.
static cJSON *begin_schema(const char *title, const field_t *fields, cJSON *definitions)
{
    cJSON *schema = cJSON_CreateObject();
    cJSON_AddStringToObject(schema, "$schema", "http://json-schema.org/draft-07/schema#");
    cJSON_AddStringToObject(schema, "title", title);
    close_object(schema);
    add_fields(schema, fields);
    for (size_t i = 0; i < COUNT_OF(text_definitions); i++) {
        cJSON *definition = cJSON_AddObjectToObject(definitions, text_definitions[i][0]);
        cJSON_AddStringToObject(definition, "type", "string");
        cJSON_AddStringToObject(definition, "pattern", text_definitions[i][1]);
    }
    define_device(definitions);
    return schema;
}

// A value that is text, or else an object as `definition` has it.
static cJSON *allow_text_or(cJSON *schema, const char *definition)
{
    cJSON_AddStringToObject(cJSON_AddObjectToObject(schema, "if"), "type", "string");
    refer(cJSON_AddObjectToObject(schema, "else"), definition);
    return schema;
}

// An object whose members have names of the user's choosing.
static void allow_named(cJSON *schema, const char *definition)
{
    refer(cJSON_AddObjectToObject(schema, "additionalProperties"), definition);
    allow_text_or(cJSON_AddObjectToObject(cJSON_AddObjectToObject(schema, "patternProperties"),
                                          "^(comment|description|\\$schema)$"),
                  definition);
}

cJSON *schema_create_for_designs(void)
{
    cJSON *definitions = cJSON_CreateObject();
    cJSON *schema = begin_schema("oledsim design", outline_fields, definitions);
    cJSON *device = allow_text_or(property_of(schema, "device"), "device");
    cJSON_AddItemToObject(
        cJSON_AddObjectToObject(device, "then"), "enum",
        cJSON_Duplicate(member_of(property_of(member_of(definitions, "device"), "type"), "enum"),
                        true));
    allow_text_or(property_of(schema, "start"), "keys");
    allow_named(property_of(schema, "pages"), "keys");
    allow_named(property_of(schema, "faces"), "face");

    cJSON *keys = cJSON_AddObjectToObject(definitions, "keys");
    close_object(keys);
    cJSON_AddItemToObject(keys, "patternProperties",
                          cJSON_Parse("{\"^[0-9]{1,4}$\": {\"type\": \"string\"}}"));
    cJSON *face = cJSON_AddObjectToObject(definitions, "face");
    close_object(face);
    add_fields(face, face_fields);
    allow_text_or(property_of(face, "press"), "keys");
    allow_text_or(property_of(face, "then"), "keys");
    cJSON_AddItemToObject(property_of(face, "tint"), "anyOf",
                          cJSON_Parse("[{\"const\": false}, {\"$ref\": \"#/definitions/color\"}]"));
    cJSON *needs = cJSON_AddObjectToObject(face, "dependencies");
    for (const face_companion_t *pair = face_companions; pair->field; pair++)
        cJSON_AddItemToObject(needs, pair->field, cJSON_CreateStringArray(&pair->needs, 1));
    cJSON_AddItemToObject(schema, "definitions", definitions);
    return schema;
}

cJSON *schema_create(void)
{
    cJSON *definitions = cJSON_Parse(other_definitions);
    cJSON *schema = begin_schema("oledsim scenario", scenario_fields, definitions);
    cJSON *devices = property_of(schema, "devices");
    add_range(devices, "minItems", 1, "maxItems", SCENARIO_MAX_DEVICES);
    refer(cJSON_AddObjectToObject(devices, "items"), "device");

    define_step(definitions);
    cJSON_AddItemToObject(schema, "definitions", definitions);
    return schema;
}
