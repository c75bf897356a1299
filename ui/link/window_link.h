// What the window may ask of the program. It never touches the rig, which runs on another thread:
// it is handed scenes, and hands back steps.
#pragma once

#include <cJSON.h>

#include "sim/base/problem.h"
#include "ui/link/scene.h"
#include "ui/link/viewport.h"

// Messages. An error stays until it is dismissed or fixed, and so do the designs' warnings, which
// are a heading and then a line for each. A note goes by itself, and holds no folder's name while
// the window is presenting.
typedef enum { TOAST_ERROR, TOAST_WARNINGS, TOAST_NOTE, TOAST_KINDS } toast_kind_t;

// What comes with a scene.
typedef struct {
    bool paused;
    double speed;
    bool caught_up; // every step and move so far has had its effect on it
    nanos_t cost;   // how long the rig's thread took over it
} window_news_t;

typedef struct {
    void *context;
    void (*submit)(void *context, cJSON *step); // takes the step
    void (*move_key)(void *context, int unit, int screen, bool down);

    // Asks for one scene, which comes with a window_wake once anything has changed. `look_now`
    // is for what changes with time alone.
    void (*ask)(void *context, bool with_status, bool look_now);
    bool (*collect)(void *context, scene_t *scene, window_news_t *news); // false if none has come
    bool (*has_ended)(void *context);

    void (*laid_out)(void *context, const viewport_t *viewport);
    void (*drop)(void *context, const char *path, int unit, int screen); // -1 for none

    // Makes an empty file with a new name that ends in `extension`. The caller frees the path.
    char *(*new_file)(void *context, const char *extension, problem_t *problem);
    bool (*save_picture)(const char *path, int width, int height, uint8_t *rgb, problem_t *problem);
    __attribute__((format(printf, 1, 2))) void (*notice)(const char *format, ...);
} window_link_t;
