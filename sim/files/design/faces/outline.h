// A design.json, read and checked, with every name resolved. It depends on no device.
#pragma once

#include "devices/device.h"
#include "sim/base/fit.h"
#include "sim/files/disk/output.h"
#include "sim/files/json/field.h"

#define OUTLINE_FILE_NAME "design.json"

enum {
    OUTLINE_VERSION = 1,
    OUTLINE_MAX_SIZE = 4 << 20,
    OUTLINE_MAX_NAMES = 5000, // faces, and pages too
    OUTLINE_MAX_NAME_SIZE = 100,
    OUTLINE_MAX_LABEL_SIZE = 1000,
    OUTLINE_MAX_AFTER_HOURS = 24,
};

enum { SAME_KEY = -1, NO_PAGE = -1, NO_COLOR = -1 };

typedef struct {
    const cJSON *json;
    int key; // its number, or SAME_KEY
    size_t face;
} move_t;

// What `start`, `press`, `then` or a page does.
typedef struct {
    const cJSON *json; // NULL if it was left out
    int page;          // the one that it names, whose moves these are; or NO_PAGE
    move_t moves[DEVICE_MAX_SCREENS];
    int count;
} action_t;

typedef struct {
    const cJSON *json; // whose `string` is the face's name
    const char *label, *font;
    char *icon, *picture;        // paths
    int background, color, tint; // 0xRRGGBB, or NO_COLOR
    bool keeps_icon_colors;
    fit_t fit;
    action_t press, then;
    uint32_t after_ms;
    unsigned address; // or 0
} outline_face_t;

typedef struct {
    json_t json;
    outline_face_t *faces;
    size_t face_count;
    action_t *pages; // each `json` has the page's name
    size_t page_count;
    action_t start;
    bool quiet;
} outline_t;

extern const field_t outline_fields[], face_fields[];

// The fields of a face that do nothing without another; ends with an empty row.
typedef struct {
    const char *field, *needs;
} face_companion_t;

extern const face_companion_t face_companions[];

// Whether a file is called design.json, and is not a scenario or another program's file.
bool outline_is_file(const char *path);
char *outline_find(const char *folder); // the path of the folder's, or NULL

// On failure nothing is left to free. No picture is opened.
bool outline_load(outline_t *outline, const char *path, problem_t *problem);
bool outline_parse(outline_t *outline, const char *path, const void *text, size_t size,
                   problem_t *problem);
void outline_free(outline_t *outline);

// For the design.json at `path`: notes it and its pictures as inputs, or copies them into a folder.
void outline_note_files(const char *path, outputs_t *outputs);
bool outline_copy(const char *path, const char *to, problem_t *problem);

// Each action in turn: the start, the pages, and then each face's two. NULL past the end.
const action_t *outline_action(const outline_t *outline, size_t index);

// The option that a descriptor's design_options name: among those of a screen's entry if
// `of_screen` and it has such entries. NULL for a NULL name.
const option_t *design_option(const device_desc_t *desc, const char *name, bool of_screen);

// The entry of the device that it is written for, with a screen for each key where it names none.
// With `desc`, one of that type. The caller deletes it.
cJSON *outline_device(const outline_t *outline, const device_desc_t *desc, problem_t *problem);
