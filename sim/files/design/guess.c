// Works out the device for a folder, from its shape, its pictures' sizes and the descriptors.
#include <cJSON.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/design/archive.h"
#include "sim/files/design/internal.h"
#include "sim/files/picture/picture.h"

enum { SAMPLED_PICTURES = 15 };

typedef struct {
    int width, height;
} extent_t;

const device_desc_t *device_with_layout(design_layout_t layout)
{
    const device_desc_t *const *desc = device_types;
    while (*desc && (*desc)->design_layout != layout)
        desc++;
    return *desc;
}

// The commonest size, so that the odd picture out is the one that gets refused.
static extent_t usual_size_of(const path_list_t *pictures, bool of_drawings)
{
    extent_t sizes[SAMPLED_PICTURES] = {0}, usual = {0};
    size_t most = 0;
    for (size_t i = 0; i < pictures->count && i < SAMPLED_PICTURES; i++) {
        problem_t left_to_loading;
        picture_reader_t *reader = picture_reader_open(pictures->paths[i], &sizes[i].width,
                                                       &sizes[i].height, &left_to_loading);
        if (reader && picture_reader_is_drawing(reader) != of_drawings)
            sizes[i] = (extent_t){0};
        picture_reader_close(reader);
        size_t alike = 0;
        for (size_t j = 0; j <= i && sizes[i].width > 0; j++)
            alike += sizes[j].width == sizes[i].width && sizes[j].height == sizes[i].height;
        if (alike > most) {
            most = alike;
            usual = sizes[i];
        }
    }
    return usual;
}

// An SVG suits any screen, so the other pictures choose.
static extent_t usual_size(const path_list_t *pictures)
{
    extent_t usual = usual_size_of(pictures, false);
    return usual.width > 0 ? usual : usual_size_of(pictures, true);
}

// How many screens the device has, or 0 if the first is of another size.
static int count_screens(const device_desc_t *desc, const void *config, extent_t size)
{
    screen_t screens[DEVICE_MAX_SCREENS];
    int count = desc->list_screens(config, screens);
    return screens[0].width == size.width && screens[0].height == size.height ? count : 0;
}

// Tries each panel until the first screen has this size, and adds that choice to `entry` unless it
// is NULL. Returns the count of screens, or 0.
static int choose_panel(const device_desc_t *desc, extent_t size, cJSON *entry)
{
    const option_t *list = design_option(desc, desc->design_options.screens, false);
    const option_t *panel = design_option(desc, desc->design_options.panel, true);
    int count = count_screens(desc, desc->default_config, size);
    char *config = duplicate(desc->default_config, desc->config_size);
    for (int choice = 0; panel && panel->choices[choice] && count == 0; choice++) {
        memcpy(config + (list ? list->offset : 0) + panel->offset, &choice, sizeof choice);
        count = count_screens(desc, config, size);
        if (count > 0 && entry)
            cJSON_AddStringToObject(entry, panel->name, panel->choices[choice]);
    }
    free(config);
    return count;
}

// Adds a node for each numbered folder of pictures.
static bool add_nodes(const folder_t *folder, const device_desc_t *desc, cJSON *nodes,
                      problem_t *problem)
{
    const option_t *number = design_option(desc, desc->design_options.number, true);
    long *numbers = folder_number_nodes(folder);
    bool good = true;
    for (long wanted = number->min; wanted <= number->max; wanted++) {
        for (size_t i = 0, found = 0; good && i < folder->folders.count && !found; i++) {
            if (numbers[i] != wanted)
                continue;
            folder_t contents;
            good = folder_read(&contents, folder->folders.paths[i], problem);
            found = contents.pictures.count;
            if (good && found) {
                cJSON *node = cJSON_CreateObject();
                cJSON_AddNumberToObject(node, number->name, (double)wanted);
                choose_panel(desc, usual_size(&contents.pictures), node);
                cJSON_AddItemToArray(nodes, node);
            }
            folder_free(&contents);
        }
    }
    free(numbers);
    return good;
}

static bool has_nodes(const folder_t *folder, const device_desc_t *bus)
{
    problem_t left_to_loading;
    cJSON *nodes = cJSON_CreateArray();
    bool found = !add_nodes(folder, bus, nodes, &left_to_loading) || cJSON_GetArraySize(nodes) > 0;
    cJSON_Delete(nodes);
    return found;
}

static const device_desc_t *guess_type(const folder_t *folder)
{
    static const design_layout_t likeliest_first[] = {DESIGN_CARD, DESIGN_BY_SCREEN,
                                                      DESIGN_BY_SLOT};
    const device_desc_t *card = device_with_layout(DESIGN_CARD);
    const device_desc_t *bus = device_with_layout(DESIGN_BY_SLOT);
    if (folder->sheets.count > 0)
        return card;
    if (folder->pictures.count <= 1 && has_nodes(folder, bus)) // one may be a preview
        return bus;
    extent_t size = usual_size(&folder->pictures);
    for (size_t i = 0; i < COUNT_OF(likeliest_first); i++) {
        for (const device_desc_t *const *desc = device_types; *desc; desc++) {
            if ((*desc)->design_layout != likeliest_first[i])
                continue;
            size_t screens = (size_t)choose_panel(*desc, size, NULL);
            if (screens >= (likeliest_first[i] == DESIGN_BY_SCREEN ? folder->pictures.count : 1))
                return *desc;
        }
    }
    return card;
}

static bool add_options(const folder_t *folder, const device_desc_t *desc, cJSON *entry,
                        problem_t *problem)
{
    cJSON_AddStringToObject(entry, "type", desc->type);
    const design_options_t *names = &desc->design_options;
    if (names->quick_start)
        cJSON_AddTrueToObject(entry, names->quick_start);
    cJSON *owner_of_panel = entry;
    if (names->screens) {
        cJSON *nodes = cJSON_AddArrayToObject(entry, names->screens);
        if (!add_nodes(folder, desc, nodes, problem))
            return false;
        if (cJSON_GetArraySize(nodes) > 0)
            return true;
        const option_t *number = design_option(desc, names->number, true);
        owner_of_panel = cJSON_CreateObject();
        cJSON_AddNumberToObject(owner_of_panel, number->name, number->min);
        cJSON_AddItemToArray(nodes, owner_of_panel);
    }
    choose_panel(desc, usual_size(&folder->pictures), owner_of_panel);
    return true;
}

static char *describe_faces(const char *file, const device_desc_t *desc, problem_t *problem)
{
    outline_t outline;
    if (!outline_load(&outline, file, problem))
        return NULL;
    cJSON *entry = outline_device(&outline, desc, problem);
    char *text = entry ? cJSON_PrintUnformatted(entry) : NULL;
    cJSON_Delete(entry);
    outline_free(&outline);
    return text;
}

static char *describe(const folder_t *folder, const device_desc_t *desc, problem_t *problem)
{
    char *faces = outline_find(folder->path);
    if (faces) {
        char *text = describe_faces(faces, desc, problem);
        free(faces);
        return text;
    }
    if (folder->pictures.count + folder->sheets.count == 0 &&
        !has_nodes(folder, device_with_layout(DESIGN_BY_SLOT))) {
        warn_of_left_out(folder, NULL, true);
        problem_set(problem,
                    "%s: not a design: it has no design.json, no " PICTURE_FORMATS
                    " pictures, no attribute "
                    "sheet and no node folders such as node-1; name the folder that holds them",
                    folder->path);
        return NULL;
    }
    cJSON *entry = cJSON_CreateObject();
    bool good = add_options(folder, desc ? desc : guess_type(folder), entry, problem);
    char *text = good ? cJSON_PrintUnformatted(entry) : NULL;
    cJSON_Delete(entry);
    return text;
}

char *design_guess_options(const char *folder, const device_desc_t *desc, problem_t *problem)
{
    design_source_t source;
    folder_t contents = {0};
    bool good = design_source_open(&source, folder, problem) &&
                folder_read(&contents, source.folder, problem);
    char *text = good ? describe(&contents, desc, problem) : NULL;
    folder_free(&contents);
    design_source_close(&source, text ? NULL : problem);
    return text;
}

char *design_guess_device(const char *folder, problem_t *problem)
{
    return design_guess_options(folder, NULL, problem);
}
