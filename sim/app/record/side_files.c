#include "sim/app/record/side_files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/app/record/design_copy.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/picture.h"
#include "sim/files/storage/storage.h"

struct side_files {
    outputs_t *outputs;
    char *home;       // the recording's folder
    char *name;       // of the side folder
    store_t **stores; // by unit; NULL for one that was blank
    size_t count;
    size_t placed; // pictures so far
};

static bool keep_store(store_t *store, store_t **copy, problem_t *problem)
{
    record_status_t first = store_seek(store, &(record_key_t){0}, problem);
    if (first == RECORD_FOUND)
        *copy = store_clone(store, problem);
    return first == RECORD_ABSENT || *copy;
}

// The name is written into JSON, which can hold only good UTF-8.
static char *name_side_folder(const char *recording)
{
    const char *name = path_name(recording);
    buffer_t stem = {0};
    text_append_harmless(&stem, name,
                         strlen(name) - (path_has_extension(name, ".json") ? strlen(".json") : 0));
    char *folder = text_format("%s.files", buffer_text(&stem));
    buffer_free(&stem);
    return folder;
}

static bool check_not_in_use(const side_files_t *files, const simulator_t *simulator,
                             const unit_spec_t *spec, problem_t *problem)
{
    char *side = path_join(files->home, files->name);
    char *home = spec->storage ? path_folder(spec->storage) : NULL;
    const char *state = simulator->settings.state_dir;
    bool free_to_use = !same_file(side, state ? state : home) ||
                       problem_set(problem,
                                   "%s: the recording needs this folder, and %s keeps its storage "
                                   "there; give the recording another name",
                                   side, spec->id);
    if (path_exists(side) && !path_is_folder(side))
        free_to_use = problem_set(
            problem,
            "%s: the recording needs a folder of this name; give the recording another name", side);
    free(side);
    free(home);
    return free_to_use;
}

side_files_t *side_files_create(const simulator_t *simulator, const char *recording,
                                problem_t *problem)
{
    size_t count = rig_unit_count(simulator->rig);
    side_files_t *files = allocate(1, sizeof *files);
    *files = (side_files_t){simulator->outputs, path_folder(recording), name_side_folder(recording),
                            allocate(count, sizeof(store_t *)), count};
    for (size_t i = 0; i < count; i++) {
        const unit_t *unit = rig_unit(simulator->rig, i);
        if (!check_not_in_use(files, simulator, unit_spec(unit), problem) ||
            !keep_store(unit_store(unit), &files->stores[i], problem)) {
            side_files_destroy(files);
            return NULL;
        }
    }
    return files;
}

void side_files_destroy(side_files_t *files)
{
    if (!files)
        return;
    for (size_t i = 0; i < files->count; i++)
        store_close(files->stores[i]);
    free(files->stores);
    free(files->home);
    free(files->name);
    free(files);
}

typedef enum { SIDE_STORAGE, SIDE_DESIGN, SIDE_PICTURE } side_kind_t;

static bool is_free(const side_files_t *files, const char *path, side_kind_t kind)
{
    problem_t unused;
    if (kind == SIDE_DESIGN)
        return design_copy_may_replace(path, files->outputs);
    output_kind_t output = kind == SIDE_STORAGE ? OUTPUT_STORAGE : OUTPUT_PICTURE;
    return !path_is_folder(path) && outputs_claim(files->outputs, path, output, &unused);
}

// Sets a step's or a device's member to a side file's name, and returns the file's path. A design
// that is in its place already stays there.
static char *refer(const side_files_t *files, cJSON *object, side_kind_t kind, const char *stem,
                   const char *suffix, const char *design)
{
    static const char *const members[] = {"storage", "design", "file"};
    static const char *const extensions[] = {".db", "", ".png"};
    for (int number = 1;; number++) {
        char *relative =
            text_format("%s/%s%s%s%.0d%s", files->name, stem, suffix, number > 1 ? "-" : "",
                        number > 1 ? number : 0, extensions[kind]);
        char *path = path_join(files->home, relative);
        bool found = same_file(design, path) || is_free(files, path, kind);
        if (found)
            cJSON_AddStringToObject(object, members[kind], relative);
        free(relative);
        if (found)
            return path;
        free(path);
    }
}

static bool save_store(store_t *source, const char *path, const char *type, problem_t *problem)
{
    char *folder = path_folder(path);
    output_remove(path, OUTPUT_STORAGE); // an earlier recording's may be for another type of device
    store_t *store =
        folder_make(folder, problem) ? store_open(path, type, STORE_PERSISTENT, problem) : NULL;
    bool saved = store && store_assign(store, source, problem) && store_flush(store, problem);
    store_close(store);
    free(folder);
    return saved;
}

cJSON *side_files_save_device(side_files_t *files, const unit_t *unit, const cJSON *original,
                              problem_t *problem)
{
    const unit_spec_t *spec = unit_spec(unit);
    store_t **store = &files->stores[unit_info(unit)->index];
    cJSON *entry = cJSON_Duplicate(original, true);
    cJSON_DeleteItemFromObjectCaseSensitive(entry, "storage");
    cJSON_DeleteItemFromObjectCaseSensitive(entry, "design");
    cJSON_DeleteItemFromObjectCaseSensitive(entry, "fit");
    char *storage = *store ? refer(files, entry, SIDE_STORAGE, spec->id, "", NULL) : NULL;
    char *design =
        spec->design ? refer(files, entry, SIDE_DESIGN, spec->id, "-design", spec->design) : NULL;
    if (design && spec->fit == FIT_FILL)
        cJSON_AddStringToObject(entry, "fit", "fill");
    else if (design && spec->fit)
        cJSON_AddTrueToObject(entry, "fit");
    bool saved =
        (!storage || save_store(*store, storage, spec->desc->type, problem)) &&
        (!design || same_file(spec->design, design) || design_copy(spec->design, design, problem));
    store_close(*store);
    *store = NULL;
    free(storage);
    free(design);
    if (saved)
        return entry;
    cJSON_Delete(entry);
    return NULL;
}

cJSON *screen_step(const char *kind, const unit_t *unit, int screen)
{
    char *name = text_format("%s.%d", unit_spec(unit)->id, unit_spec(unit)->screens[screen].number);
    cJSON *step = cJSON_CreateObject();
    cJSON_AddStringToObject(step, "do", kind);
    cJSON_AddStringToObject(step, "screen", name);
    free(name);
    return step;
}

// Returns the step with its "file" set, or frees it.
static cJSON *with_picture(const side_files_t *files, cJSON *step, const picture_t *picture,
                           const char *suffix, problem_t *problem)
{
    char *path =
        refer(files, step, SIDE_PICTURE, json_member(step, "screen")->valuestring, suffix, NULL);
    bool saved = picture_save(picture, path, problem);
    free(path);
    if (saved)
        return step;
    cJSON_Delete(step);
    return NULL;
}

cJSON *side_files_save_placed(side_files_t *files, const event_t *event, problem_t *problem)
{
    const screen_t *shape = &unit_spec(event->unit)->screens[event->screen];
    picture_t picture = {shape->width, shape->height, duplicate(event->bytes, event->size)};
    char *suffix = text_format("-placed-%zu", ++files->placed);
    cJSON *step = with_picture(files, screen_step("place_image", event->unit, event->screen),
                               &picture, suffix, problem);
    free(suffix);
    picture_free(&picture);
    return step;
}

cJSON *side_files_save_screen(side_files_t *files, const unit_t *unit, int screen, view_t view,
                              problem_t *problem)
{
    const screen_t *shape = &unit_spec(unit)->screens[screen];
    picture_t picture = picture_create(shape->width, shape->height);
    unit_render(unit, screen, view, picture.rgb);
    cJSON *step = screen_step("expect_screen", unit, screen);
    if (view == VIEW_LIT)
        cJSON_AddStringToObject(step, "view", "lit");
    const uint8_t *rgb = picture.rgb;
    if (memcmp(rgb, rgb + 3, (size_t)(shape->width * shape->height - 1) * 3) == 0) {
        char color[sizeof "#RRGGBB"];
        snprintf(color, sizeof color, "#%02X%02X%02X", rgb[0], rgb[1], rgb[2]);
        cJSON_AddStringToObject(step, "color", color);
    } else {
        step = with_picture(files, step, &picture, view == VIEW_LIT ? "-lit" : "", problem);
    }
    picture_free(&picture);
    return step;
}
