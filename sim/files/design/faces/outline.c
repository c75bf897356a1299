#include "sim/files/design/faces/outline.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/design/faces/names.h"
#include "sim/files/disk/files.h"
#include "sim/files/json/device_entry.h"

static const char *const fits[] = {"inside", "fill", NULL};

const field_t outline_fields[] = {
    {"version", FIELD_INTEGER, false, "the version of this format; default 1", 1, OUTLINE_VERSION},
    {"device", FIELD_ANY, false, "a type, or a device entry as in a scenario"},
    {"start", FIELD_ANY, true, "a page's name, or a map from keys to faces"},
    {"pages", FIELD_OBJECT, false, "by name, maps from keys to faces"},
    {"faces", FIELD_OBJECT, true, "by name, what a key shows and what pressing it does"},
    {"font", FIELD_TEXT, false, "the family of every label; default Inter, else DejaVu Sans"},
    {"quiet", FIELD_BOOL, false, "a CL04FL reports its keys, but no timers or addresses"},
    {0},
};

const field_t face_fields[] = {
    {"label", FIELD_TEXT, false, "text, which fits itself to the key"},
    {"icon", FIELD_PATH, false, "a picture that shares the key with the label"},
    {"picture", FIELD_PATH, false, "a picture or animation for the whole key"},
    {"background", FIELD_COLOR, false, "the colour behind everything; default black"},
    {"color", FIELD_COLOR, false, "of the label and of a one-colour icon; default white or black"},
    {"tint", FIELD_ANY, false, "a colour for the whole icon, or false to keep its own"},
    {"font", FIELD_TEXT, false, "the label's family"},
    {"fit", FIELD_CHOICE, false, "how a picture of another size is scaled; default inside",
     .choices = fits},
    {"press", FIELD_ANY, false, "a face for this key, a page, or a map from keys to faces"},
    {"after", FIELD_DURATION, false, "how long after the face appears \"then\" happens"},
    {"then", FIELD_ANY, false, "as for press"},
    {"address", FIELD_INTEGER, false, "where a CL04FL stores its first image", 1, 0xFFFD},
    {0},
};

const face_companion_t face_companions[] = {
    {"after", "then"}, {"then", "after"}, {"tint", "icon"}, {"fit", "picture"}, {0},
};

typedef struct {
    outline_t *outline;
    const json_t *json;
    char *folder;
    names_t names;
    problem_t *problem;
} reader_t;

static int read_color(const cJSON *value)
{
    return cJSON_IsString(value) ? (int)strtol(value->valuestring + 1, NULL, 16) : NO_COLOR;
}

static bool read_tint(reader_t *reader, outline_face_t *face)
{
    const cJSON *tint = json_member(face->json, "tint");
    const char *text = cJSON_GetStringValue(tint);
    if (tint && !cJSON_IsFalse(tint) && !(text && text[0] == '#' && field_is_hex(text + 1, 6)))
        return json_refuse(reader->json, tint, reader->problem,
                           "\"tint\": write a colour as \"#RRGGBB\", or false");
    face->tint = read_color(tint);
    face->keeps_icon_colors = cJSON_IsFalse(tint);
    return true;
}

static bool read_after(reader_t *reader, outline_face_t *face)
{
    const cJSON *after = json_member(face->json, "after");
    nanos_t time = 0;
    if (after)
        duration_parse(after->valuestring, &time, reader->problem);
    if (after && (time % MILLISECONDS(1) != 0 || time == 0 ||
                  time > SECONDS(OUTLINE_MAX_AFTER_HOURS * 3600)))
        return json_refuse(reader->json, after, reader->problem,
                           "\"after\": write whole milliseconds, from 1ms to the limit of %dh",
                           OUTLINE_MAX_AFTER_HOURS);
    face->after_ms = (uint32_t)(time / MILLISECONDS(1));
    return true;
}

static bool check_companions(reader_t *reader, const cJSON *face)
{
    for (const face_companion_t *pair = face_companions; pair->field; pair++) {
        const cJSON *value = json_member(face, pair->field);
        if (value && !json_member(face, pair->needs))
            return json_refuse(reader->json, value, reader->problem,
                               "\"%s\" does nothing without \"%s\"; add that, or take this out",
                               pair->field, pair->needs);
    }
    return true;
}

static char *read_path(const reader_t *reader, const cJSON *face, const char *name)
{
    const cJSON *value = json_member(face, name);
    return value ? scenario_path(reader->folder, value->valuestring) : NULL;
}

static bool read_face(reader_t *reader, outline_face_t *face)
{
    const cJSON *json = face->json;
    char what[OUTLINE_MAX_NAME_SIZE + 16];
    snprintf(what, sizeof what, "the face \"%s\"", json->string);
    if (!fields_check(reader->json, json, (const field_t *[]){face_fields, NULL}, what,
                      reader->problem))
        return false;
    const cJSON *font = json_member(json, "font"), *address = json_member(json, "address");
    face->label = cJSON_GetStringValue(json_member(json, "label"));
    face->font = cJSON_GetStringValue(font ? font : json_member(reader->json->root, "font"));
    face->icon = read_path(reader, json, "icon");
    face->picture = read_path(reader, json, "picture");
    face->background = read_color(json_member(json, "background"));
    face->color = read_color(json_member(json, "color"));
    face->fit = field_choice(json_member(json, "fit"), fits) == 1 ? FIT_FILL : FIT_INSIDE;
    face->address = address ? (unsigned)field_integer(address) : 0;
    if (face->label && strlen(face->label) > OUTLINE_MAX_LABEL_SIZE)
        return json_refuse(reader->json, json_member(json, "label"), reader->problem,
                           "this label is past the limit of %d bytes; shorten it",
                           OUTLINE_MAX_LABEL_SIZE);
    if (face->label && !*face->label)
        face->label = NULL;
    return check_companions(reader, json) && read_tint(reader, face) && read_after(reader, face) &&
           names_read_action(&reader->names, json_member(json, "press"), true, &face->press,
                             reader->problem) &&
           names_read_action(&reader->names, json_member(json, "then"), true, &face->then,
                             reader->problem);
}

static bool read_root(reader_t *reader)
{
    outline_t *outline = reader->outline;
    problem_t *problem = reader->problem;
    const cJSON *root = reader->json->root, *version = json_member(root, "version");
    if (cJSON_IsNumber(version) && version->valuedouble >= OUTLINE_VERSION + 1)
        return json_refuse(reader->json, version, problem,
                           "this is design format version %g, and this oledsim reads up to %d; "
                           "upgrade it",
                           version->valuedouble, OUTLINE_VERSION);
    if (!fields_check(reader->json, root, (const field_t *[]){outline_fields, NULL}, "a design",
                      problem) ||
        !names_gather(&reader->names, outline, problem))
        return false;
    outline->quiet = cJSON_IsTrue(json_member(root, "quiet"));
    bool good = true;
    for (size_t i = 0; good && i < outline->page_count; i++)
        good = names_read_map(&reader->names, outline->pages[i].json, &outline->pages[i], problem);
    good = good && names_read_action(&reader->names, json_member(root, "start"), false,
                                     &outline->start, problem);
    for (size_t i = 0; good && i < outline->face_count; i++)
        good = read_face(reader, &outline->faces[i]);
    cJSON *device =
        good && json_member(root, "device") ? outline_device(outline, NULL, problem) : NULL;
    cJSON_Delete(device);
    return good && (device || !json_member(root, "device"));
}

bool outline_parse(outline_t *outline, const char *path, const void *text, size_t size,
                   problem_t *problem)
{
    *outline = (outline_t){0};
    reader_t reader = {outline, &outline->json, path_folder(path), .problem = problem};
    bool good = json_parse(&outline->json, path, text, size, problem) && read_root(&reader);
    names_free(&reader.names);
    free(reader.folder);
    if (!good)
        outline_free(outline);
    return good;
}

bool outline_load(outline_t *outline, const char *path, problem_t *problem)
{
    buffer_t text = {0};
    *outline = (outline_t){0};
    bool good = file_read(path, OUTLINE_MAX_SIZE, &text, problem) &&
                outline_parse(outline, path, text.data, text.size, problem);
    buffer_free(&text);
    return good;
}

void outline_free(outline_t *outline)
{
    for (size_t i = 0; i < outline->face_count; i++) {
        free(outline->faces[i].icon);
        free(outline->faces[i].picture);
    }
    free(outline->faces);
    free(outline->pages);
    json_free(&outline->json);
    *outline = (outline_t){0};
}

const action_t *outline_action(const outline_t *outline, size_t index)
{
    if (index-- == 0)
        return &outline->start;
    if (index < outline->page_count)
        return &outline->pages[index];
    index -= outline->page_count;
    if (index / 2 >= outline->face_count)
        return NULL;
    return index % 2 ? &outline->faces[index / 2].then : &outline->faces[index / 2].press;
}
