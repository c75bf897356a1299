#include "sim/files/json/device_entry.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/disk/files.h"
#include "sim/files/json/assume.h"
#include "sim/files/json/key_grid.h"

#define ID_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

static const char *const baud_checks[] = {"drop", "warn", "off", NULL};

const field_t device_fields[] = {
    {"type", FIELD_TEXT, true, "the kind of device"},
    {"id", FIELD_TEXT, false, "up to 32 letters, digits, _ and -; by default, the type"},
    {"design", FIELD_PATH, false, "a folder of pictures or a zip file, loaded at the start"},
    FIT_FIELD("the design's pictures to the screens"),
    {"storage", FIELD_PATH, false, "the SQLite file of its flash, card or ID"},
    {"baud_check", FIELD_CHOICE, false, "what a wrong baud does to a host's bytes; default drop",
     .choices = baud_checks},
    {"usb_id", FIELD_TEXT, false, "the USB identity that exec shows, such as \"0403:6001\""},
    {"grid", FIELD_LIST, false, "the rows of keys as drawn, such as [[1, 2], [3, null]]"},
    {"assume", FIELD_OBJECT, false, "other readings of what its manual leaves open"},
    {0},
};

char *scenario_path(const char *folder, const char *path)
{
    char *joined = path_join(folder, path);
    if (!strchr(path, '\\') || path_exists(joined))
        return joined;
    free(joined);
    char *forward = text_copy(path);
    for (char *at = forward; (at = strchr(at, '\\'));)
        *at = '/';
    joined = path_join(folder, forward);
    free(forward);
    return joined;
}

static field_t *fields_of(const option_t *options)
{
    static const field_kind_t kinds[] = {
        [OPTION_BOOL] = FIELD_BOOL, [OPTION_INTEGER] = FIELD_INTEGER, [OPTION_BYTE] = FIELD_TEXT,
        [OPTION_TEXT] = FIELD_TEXT, [OPTION_CHOICE] = FIELD_CHOICE,   [OPTION_LIST] = FIELD_LIST,
    };
    size_t count = 0;
    while (options && options[count].name)
        count++;
    field_t *fields = allocate(count + 1, sizeof *fields);
    for (size_t i = 0; i < count; i++) {
        const option_t *option = &options[i];
        fields[i] = (field_t){option->name, kinds[option->kind], false,          option->help,
                              option->min,  option->max,         option->choices};
    }
    return fields;
}

static bool read_options(const json_t *json, const cJSON *object, const option_t *options,
                         const field_t *others[2], const char *what, char *config,
                         problem_t *problem);

static void store_int(char *place, long long value)
{
    memcpy(place, &(int){(int)value}, sizeof(int));
}

static bool read_list(const json_t *json, const cJSON *list, const option_t *option, char *config,
                      problem_t *problem)
{
    int count = cJSON_GetArraySize(list);
    if (count < option->min || count > option->max)
        return json_refuse(json, list, problem, "\"%s\" has %d entries; give from %d to %d",
                           option->name, count, option->min, option->max);
    store_int(config + option->item->count_offset, count);
    char *what = text_format("an entry of \"%s\"", option->name), *item = config + option->offset;
    bool good = true;
    for (const cJSON *entry = list->child; entry && good; entry = entry->next) {
        memcpy(item, option->item->defaults, option->item->size);
        good = read_options(json, entry, option->item->options, (const field_t *[]){NULL, NULL},
                            what, item, problem);
        item += option->item->size;
    }
    free(what);
    return good;
}

static bool read_text(const json_t *json, const cJSON *value, const option_t *option, char *place,
                      problem_t *problem)
{
    const char *text = value->valuestring;
    int length = 0;
    while (isprint((unsigned char)text[length]) && length <= option->max)
        length++;
    if (text[length] == 0 && length >= option->min && length <= option->max) {
        strncpy(place, text, (size_t)option->max + 1);
        return true;
    }
    if (option->min == option->max)
        return json_refuse(json, value, problem, "\"%s\": write exactly %d ASCII characters",
                           option->name, option->max);
    return json_refuse(json, value, problem, "\"%s\": write from %d to %d ASCII characters",
                       option->name, option->min, option->max);
}

static bool read_option(const json_t *json, const cJSON *value, const option_t *option,
                        char *config, problem_t *problem)
{
    char *place = config + option->offset;
    switch (option->kind) {
    case OPTION_BOOL:
        memcpy(place, &(bool){cJSON_IsTrue(value)}, sizeof(bool));
        break;
    case OPTION_INTEGER:
        store_int(place, field_integer(value));
        break;
    case OPTION_CHOICE:
        store_int(place, field_choice(value, option->choices));
        break;
    case OPTION_BYTE:
        if (!field_is_hex(value->valuestring, 2))
            return json_refuse(json, value, problem, "\"%s\": write two hex digits, such as \"22\"",
                               option->name);
        store_int(place, field_integer(value));
        break;
    case OPTION_TEXT:
        return read_text(json, value, option, place, problem);
    case OPTION_LIST:
        return read_list(json, value, option, config, problem);
    }
    return true;
}

static bool read_options(const json_t *json, const cJSON *object, const option_t *options,
                         const field_t *others[2], const char *what, char *config,
                         problem_t *problem)
{
    field_t *fields = fields_of(options);
    bool good = fields_check(json, object, (const field_t *[]){fields, others[0], others[1], NULL},
                             what, problem);
    free(fields);
    for (; good && options && options->name; options++) {
        const cJSON *value = json_member(object, options->name);
        good = !value || read_option(json, value, options, config, problem);
    }
    return good;
}

const device_desc_t *device_type_require(const char *type, problem_t *problem)
{
    const device_desc_t *desc = type ? device_type_find(type) : NULL;
    if (desc)
        return desc;
    suggestion_t suggestion = {.word = type ? type : ""};
    for (const device_desc_t *const *known = device_types; *known; known++)
        suggestion_offer(&suggestion, (*known)->type);
    if (type)
        problem_set(problem, "unknown device type \"%.40s\"", type);
    else
        problem_set(problem, "a device is an object with a \"type\"");
    suggestion_finish(&suggestion, problem);
    return NULL;
}

static bool read_id(unit_spec_t *spec, const json_t *json, const cJSON *id, problem_t *problem)
{
    const char *text = id ? id->valuestring : spec->desc->type;
    size_t length = strspn(text, ID_CHARACTERS);
    if (length == 0 || length >= UNIT_ID_SIZE || text[length] != 0)
        return json_refuse(json, id, problem,
                           "\"%.40s\" cannot be an id; use 1 to %d letters, digits, _ and -", text,
                           UNIT_ID_SIZE - 1);
    memcpy(spec->id, text, length + 1);
    return true;
}

static bool read_usb_id(unit_spec_t *spec, const json_t *json, const cJSON *id, problem_t *problem)
{
    spec->usb = spec->desc->usb;
    if (!id)
        return true;
    const char *text = id->valuestring;
    if (strspn(text, HEX_DIGITS) != 4 || text[4] != ':' || !field_is_hex(text + 5, 4))
        return json_refuse(json, id, problem,
                           "\"usb_id\": write vendor and product in hex, such as \"0403:6001\"");
    spec->usb.vendor_id = (uint16_t)strtoul(text, NULL, 16);
    spec->usb.product_id = (uint16_t)strtoul(text + 5, NULL, 16);
    return true;
}

static char *read_path(const cJSON *value, const char *folder)
{
    return value ? scenario_path(folder, value->valuestring) : NULL;
}

bool device_entry_parse(unit_spec_t *spec, const json_t *json, const cJSON *entry,
                        const char *folder, problem_t *problem)
{
    const cJSON *type = json_member(entry, "type");
    const device_desc_t *desc = spec->desc =
        device_type_require(cJSON_GetStringValue(type), problem);
    if (!desc)
        return json_blame(json, type ? type : entry, problem);
    spec->config = duplicate(desc->default_config, desc->config_size);
    char what[64];
    snprintf(what, sizeof what, "a device of type %s", desc->type);
    field_t *assumptions = assume_option_fields(desc);
    bool good =
        read_options(json, entry, desc->options, (const field_t *[]){assumptions, device_fields},
                     what, spec->config, problem);
    free(assumptions);
    if (!good || !assume_parse(desc, json, entry, spec->config, problem) ||
        !read_id(spec, json, json_member(entry, "id"), problem) ||
        !read_usb_id(spec, json, json_member(entry, "usb_id"), problem))
        return false;

    int baud_check = field_choice(json_member(entry, "baud_check"), baud_checks);
    spec->baud_check = baud_check < 0 ? BAUD_CHECK_DROP : (baud_check_t)baud_check;
    spec->design = read_path(json_member(entry, "design"), folder);
    spec->storage = read_path(json_member(entry, "storage"), folder);
    spec->fit = field_fit(json_member(entry, "fit"));
    spec->screen_count = desc->list_screens(spec->config, spec->screens);
    const cJSON *grid = json_member(entry, "grid");
    return !grid || key_grid_parse(spec, json, grid, problem);
}

void device_entry_free(unit_spec_t *spec)
{
    free(spec->config);
    free(spec->design);
    free(spec->storage);
}
