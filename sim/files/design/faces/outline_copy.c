// The files that a design.json reads, and a copy of it that has them all.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/disk/files.h"
#include "sim/files/picture/picture.h"

void outline_note_files(const char *path, outputs_t *outputs)
{
    outline_t outline;
    problem_t left_to_loading;
    outputs_note_input(outputs, path, INPUT_FIXED);
    if (!outline_load(&outline, path, &left_to_loading))
        return;
    for (const outline_face_t *face = outline.faces; face < outline.faces + outline.face_count;
         face++) {
        if (face->icon)
            outputs_note_input(outputs, face->icon, INPUT_FIXED);
        if (face->picture)
            outputs_note_input(outputs, face->picture, INPUT_FIXED);
    }
    outline_free(&outline);
}

// A file from outside the folder is named by where it came from, so two never clash.
static char *name_in_copy(const char *written, const char *path)
{
    if (written[0] != '/' && !strstr(written, "..") && !strchr(written, '\\'))
        return text_copy(written);
    return text_format("_elsewhere/%016llx/%s",
                       (unsigned long long)output_checksum(0, path, strlen(path)), path_name(path));
}

static bool copy_file(const cJSON *face, const char *field, const char *path, const char *to,
                      problem_t *problem)
{
    cJSON *value = cJSON_GetObjectItemCaseSensitive(face, field);
    if (!value)
        return true;
    char *name = name_in_copy(value->valuestring, path), *copy = path_join(to, name);
    buffer_t content = {0};
    bool good = path_exists(copy) || (file_read(path, PICTURE_MAX_FILE_SIZE, &content, problem) &&
                                      file_write(copy, content.data, content.size, problem));
    cJSON_SetValuestring(value, name);
    buffer_free(&content);
    free(copy);
    free(name);
    return good;
}

bool outline_copy(const char *path, const char *to, problem_t *problem)
{
    outline_t outline;
    if (!outline_load(&outline, path, problem))
        return false;
    bool good = true;
    for (size_t i = 0; good && i < outline.face_count; i++) {
        const outline_face_t *face = &outline.faces[i];
        good = copy_file(face->json, "icon", face->icon, to, problem) &&
               copy_file(face->json, "picture", face->picture, to, problem);
    }
    char *text = cJSON_Print(outline.json.root), *copy = path_join(to, OUTLINE_FILE_NAME);
    good = good && file_write(copy, text, strlen(text), problem);
    free(copy);
    free(text);
    outline_free(&outline);
    return good;
}
