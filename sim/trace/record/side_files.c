#include "sim/trace/record/side_files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/files.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/design/folder.h"
#include "sim/image/picture.h"
#include "sim/storage/storage.h"

struct side_files {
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
    free(side);
    free(home);
    return free_to_use;
}

side_files_t *side_files_create(const simulator_t *simulator, const char *recording,
                                problem_t *problem)
{
    size_t count = rig_unit_count(simulator->rig);
    side_files_t *files = allocate(1, sizeof *files);
    *files = (side_files_t){path_folder(recording), name_side_folder(recording),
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

// Sets `member` to a side file's name as the recording gives it, and returns the file's path.
static char *refer(const side_files_t *files, cJSON *object, const char *member, const char *stem,
                   const char *suffix)
{
    char *relative = text_format("%s/%s%s", files->name, stem, suffix);
    char *path = path_join(files->home, relative);
    cJSON_AddStringToObject(object, member, relative);
    free(relative);
    return path;
}

static bool save_store(store_t *source, const char *path, const char *type, problem_t *problem)
{
    char *folder = path_folder(path);
    remove(path); // an earlier recording's may be for another type of device
    store_t *store =
        folder_make(folder, problem) ? store_open(path, type, STORE_PERSISTENT, problem) : NULL;
    bool saved = store && store_assign(store, source, problem);
    store_close(store);
    free(folder);
    return saved;
}

static bool copy_files(const path_list_t *list, const char *to, problem_t *problem)
{
    bool good = true;
    for (size_t i = 0; i < list->count && good; i++) {
        buffer_t content = {0};
        char *copy = path_join(to, path_name(list->paths[i]));
        good = file_read(list->paths[i], PICTURE_MAX_FILE_SIZE, &content, problem) &&
               file_write(copy, content.data, content.size, problem);
        free(copy);
        buffer_free(&content);
    }
    return good;
}

// A design goes no deeper than a numbered folder for each screen.
static bool copy_design(const char *from, const char *to, bool with_folders, problem_t *problem)
{
    folder_t folder;
    bool good = folder_read(&folder, from, problem) && folder_make(to, problem) &&
                copy_files(&folder.pictures, to, problem) &&
                copy_files(&folder.sheets, to, problem);
    for (size_t i = 0; good && with_folders && i < folder.folders.count; i++) {
        const char *inner = folder.folders.paths[i];
        char *copy = path_join(to, path_name(inner));
        good = name_number(inner) < 0 || copy_design(inner, copy, false, problem);
        free(copy);
    }
    folder_free(&folder);
    return good;
}

// An earlier recording's pictures would shift this one's addresses.
static bool save_design(const char *design, const char *path, problem_t *problem)
{
    if (same_file(design, path))
        return true;
    tree_remove(path);
    return copy_design(design, path, true, problem);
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
    char *storage = *store ? refer(files, entry, "storage", spec->id, ".db") : NULL;
    char *design = spec->design ? refer(files, entry, "design", spec->id, "-design") : NULL;
    if (design && spec->fit)
        cJSON_AddTrueToObject(entry, "fit");
    bool saved = (!storage || save_store(*store, storage, spec->desc->type, problem)) &&
                 (!design || save_design(spec->design, design, problem));
    store_close(*store);
    *store = NULL;
    free(storage);
    free(design);
    if (saved)
        return entry;
    cJSON_Delete(entry);
    return NULL;
}

static cJSON *screen_step(const char *kind, const unit_t *unit, int screen)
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
    char *path = refer(files, step, "file", json_member(step, "screen")->valuestring, suffix);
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
    char *suffix = text_format("-placed-%zu.png", ++files->placed);
    cJSON *step = with_picture(files, screen_step("place_image", event->unit, event->screen),
                               &picture, suffix, problem);
    free(suffix);
    picture_free(&picture);
    return step;
}

cJSON *side_files_save_screen(side_files_t *files, const unit_t *unit, int screen,
                              problem_t *problem)
{
    const screen_t *shape = &unit_spec(unit)->screens[screen];
    picture_t picture = picture_create(shape->width, shape->height);
    unit_render(unit, screen, VIEW_PIXELS, picture.rgb);
    cJSON *step = screen_step("expect_screen", unit, screen);
    const uint8_t *rgb = picture.rgb;
    if (memcmp(rgb, rgb + 3, (size_t)(shape->width * shape->height - 1) * 3) == 0) {
        char color[sizeof "#RRGGBB"];
        snprintf(color, sizeof color, "#%02X%02X%02X", rgb[0], rgb[1], rgb[2]);
        cJSON_AddStringToObject(step, "color", color);
    } else {
        step = with_picture(files, step, &picture, ".png", problem);
    }
    picture_free(&picture);
    return step;
}
