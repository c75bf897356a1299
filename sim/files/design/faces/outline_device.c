// The device that a design.json is written for.
#include <string.h>

#include "sim/files/design/faces/outline.h"
#include "sim/files/json/device_entry.h"

const option_t *design_option(const device_desc_t *desc, const char *name, bool of_screen)
{
    const option_t *list =
        of_screen ? design_option(desc, desc->design_options.screens, false) : NULL;
    const option_t *option = list ? list->item->options : desc->options;
    while (name && strcmp(option->name, name) != 0)
        option++;
    return name ? option : NULL;
}

// Keys that no such device can have are left for the compiler to refuse, each in its place.
static void add_screens(const outline_t *outline, const device_desc_t *desc, cJSON *entry)
{
    const design_options_t *names = &desc->design_options;
    const option_t *number = design_option(desc, names->number, true);
    cJSON *screens = cJSON_CreateArray();
    for (int key = number->min; key <= number->max; key++) {
        bool used = false;
        const action_t *action;
        for (size_t i = 0; !used && (action = outline_action(outline, i)); i++) {
            for (int move = 0; move < action->count; move++)
                used |= action->moves[move].key == key;
        }
        cJSON *screen = used ? cJSON_CreateObject() : NULL;
        if (screen && cJSON_AddNumberToObject(screen, names->number, key))
            cJSON_AddItemToArray(screens, screen);
    }
    if (screens->child)
        cJSON_AddItemToObject(entry, names->screens, screens);
    else
        cJSON_Delete(screens);
}

static const device_desc_t *check_entry(const json_t *json, const cJSON *entry, problem_t *problem)
{
    static const char *const foreign[] = {"design", "storage"};
    for (size_t i = 0; i < sizeof foreign / sizeof *foreign; i++) {
        if (json_member(entry, foreign[i])) {
            json_refuse(json, json_member(entry, foreign[i]), problem,
                        "\"%s\" belongs in a scenario that loads this design; take it out",
                        foreign[i]);
            return NULL;
        }
    }
    unit_spec_t spec = {0};
    bool good = device_entry_parse(&spec, json, entry, ".", problem);
    device_entry_free(&spec);
    return good ? spec.desc : NULL;
}

static const device_desc_t *own_type(const json_t *json, const cJSON *device, problem_t *problem)
{
    if (cJSON_IsObject(device))
        return check_entry(json, device, problem);
    const device_desc_t *desc = NULL;
    if (cJSON_IsString(device))
        desc = device_type_require(cJSON_GetStringValue(device), problem);
    else
        problem_set(problem, "say which device it is for, as in \"device\": \"%s\"",
                    device_types[0]->type);
    if (!desc)
        json_blame(json, device ? device : json->root, problem);
    return desc;
}

cJSON *outline_device(const outline_t *outline, const device_desc_t *desc, problem_t *problem)
{
    const cJSON *device = json_member(outline->json.root, "device");
    const device_desc_t *own = device || !desc ? own_type(&outline->json, device, problem) : NULL;
    desc = desc ? desc : own;
    if (!desc)
        return NULL;
    bool has_entry = desc == own && cJSON_IsObject(device);
    cJSON *entry = has_entry ? cJSON_Duplicate(device, true) : cJSON_CreateObject();
    if (!has_entry)
        cJSON_AddStringToObject(entry, "type", desc->type);
    const design_options_t *names = &desc->design_options;
    if (names->quick_start && !json_member(entry, names->quick_start))
        cJSON_AddTrueToObject(entry, names->quick_start);
    if (names->screens && !json_member(entry, names->screens))
        add_screens(outline, desc, entry);
    return entry;
}
