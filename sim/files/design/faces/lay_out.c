// A design.json as a design: what it stores, and the device that it is written for.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/files/design/archive.h"
#include "sim/files/design/internal.h"
#include "sim/files/disk/files.h"
#include "sim/files/json/device_entry.h"

static void list_pictures(design_t *design)
{
    const compiled_t *compiled = design->compiled;
    design->placed = allocate(compiled->stored_count, sizeof *design->placed);
    for (size_t i = 0; i < compiled->stored_count; i++) {
        const stored_image_t *image = &compiled->stored[i];
        design_picture_t picture = {image->screen, image->slot,
                                    compiled_face_name(compiled, image->face), image->frame};
        design->placed[design->placed_count++] = (placed_t){picture, image->pixels};
    }
}

bool lay_out_faces(design_t *design, const folder_t *folder, const char *file, problem_t *problem)
{
    if (folder->sheets.count > 0)
        return problem_set(
            problem,
            "%s: a design has a design.json or a sheet, but here is %s too; move one "
            "of them out",
            folder->path, path_name(folder->sheets.paths[0]));
    outline_t outline;
    if (!outline_load(&outline, file, problem))
        return false;
    compiled_t *compiled = design->compiled = compiled_create(&outline, &design->spec, problem);
    if (!compiled)
        return false;
    list_pictures(design);
    design->sheet = compiled->sheet;
    compiled->sheet = NULL;
    design_list_blocks(design);
    return true;
}

const deck_t *design_deck(const design_t *design)
{
    return design->compiled ? design->compiled->deck : NULL;
}

void design_report_all(design_t *design)
{
    if (design->compiled && design->sheet)
        design->sheet->blocks[0].bytes[1] = 0;
}

static bool read_own_spec(const char *file, unit_spec_t *spec, problem_t *problem)
{
    outline_t outline;
    if (!outline_load(&outline, file, problem))
        return false;
    cJSON *entry =
        json_member(outline.json.root, "device") ? outline_device(&outline, NULL, problem) : NULL;
    bool good = !entry || device_entry_parse(spec, &outline.json, entry, ".", problem);
    cJSON_Delete(entry);
    outline_free(&outline);
    return good;
}

bool design_own_spec(const char *folder, unit_spec_t *spec, problem_t *problem)
{
    design_source_t source;
    bool good = design_source_open(&source, folder, problem);
    char *file = good ? outline_find(source.folder) : NULL;
    good = good && (!file || read_own_spec(file, spec, problem));
    free(file);
    design_source_close(&source, good ? NULL : problem);
    return good;
}
