#include "sim/scenario/scenario_files.h"

#include <stdlib.h>

#include "sim/files/design/design.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/design/folder.h"
#include "sim/files/disk/files.h"

static void note_all(outputs_t *outputs, const path_list_t *list)
{
    for (size_t i = 0; i < list->count; i++)
        outputs_note_input(outputs, list->paths[i], INPUT_FIXED);
}

static void note_art(outputs_t *outputs, const char *path)
{
    folder_t folder;
    problem_t unused;
    char *faces = outline_find(path);
    if (faces) {
        outline_note_files(faces, outputs);
        free(faces);
        return;
    }
    if (folder_read(&folder, path, &unused)) {
        note_all(outputs, &folder.pictures);
        note_all(outputs, &folder.sheets);
        note_all(outputs, &folder.twins);
        for (size_t i = 0; i < folder.folders.count; i++) {
            if (name_any_number(folder.folders.paths[i]) >= 0)
                outputs_note_folder(outputs, folder.folders.paths[i], note_art);
        }
    }
    folder_free(&folder);
}

void design_note_files(const char *folder, outputs_t *outputs)
{
    if (design_is_zipped(folder))
        outputs_note_input(outputs, folder, INPUT_FIXED);
    else
        outputs_note_folder(outputs, folder, note_art);
}

// A control client may well follow a failed check with a screenshot to the same file.
static void note_read(const step_t *step, const char *path, outputs_t *outputs)
{
    if (step->document->name || (!step_is_check(step) && path_exists(path)))
        outputs_note_input(outputs, path, step_is_check(step) ? INPUT_COMPARED : INPUT_SENT);
}

bool step_note_file(const step_t *step, outputs_t *outputs, problem_t *problem)
{
    char *path = step_path(step, "file");
    bool good = true;
    if (path && step->kind->check_file)
        note_read(step, path, outputs);
    else if (path)
        good = outputs_claim(outputs, path, OUTPUT_PICTURE, problem);
    free(path);
    return good;
}

static void note_steps(const step_list_t *list, outputs_t *outputs, bool *good, problem_t *problem)
{
    for (size_t i = 0; i < list->count; i++) {
        const step_t *step = &list->steps[i];
        problem_t refusal;
        if (!step_note_file(step, outputs, &refusal) && *good)
            *good = json_refuse(step->document, json_member(step->json, "file"), problem,
                                "\"%s\": %s", step->kind->name, refusal.text);
        note_steps(&step->body, outputs, good, problem);
    }
}

bool scenario_note_files(const scenario_t *scenario, outputs_t *outputs, problem_t *problem)
{
    if (path_exists(scenario->json.path)) // it may be a device type's name
        outputs_note_input(outputs, scenario->json.path, INPUT_FIXED);
    for (size_t i = 0; i < scenario->unit_count; i++) {
        const unit_spec_t *spec = &scenario->units[i];
        if (spec->storage)
            outputs_note_input(outputs, spec->storage, INPUT_FIXED);
        if (spec->design)
            design_note_files(spec->design, outputs);
    }
    bool good = true;
    note_steps(&scenario->steps, outputs, &good, problem);
    return good;
}
