// What the program may ask of ui/, which is a module: SDL, cairo and X11 load with it.
#pragma once

#include "sim/base/front_end.h"
#include "ui/link/window_link.h"

enum { FILM_DEFAULT_RATE = 25, FILM_MAX_RATE = 50 };

typedef struct film film_t;
typedef struct window window_t;

// Each function is explained where it is declared under the same name.
typedef struct {
    const char *version;
    const front_end_t *(*front_end_set)(const front_end_t *front_end); // for its own copy of that

    // ui/still.h
    viewport_t (*still_viewport)(const scene_t *scene, viewport_t wanted);
    uint8_t *(*still_paint)(const scene_t *scene, const viewport_t *viewport, bool grid);
    void (*still_describe)(const scene_t *scene, const viewport_t *viewport, cJSON *result);

    // ui/artwork.h
    void (*artwork_describe)(const scene_t *scene, cJSON *result);

    // ui/film.h
    film_t *(*film_start)(const char *path, const scene_t *scene, const viewport_t *viewport,
                          bool grid, nanos_t now, problem_t *problem);
    bool (*film_shoot)(film_t *film, nanos_t now);
    const char *(*film_path)(const film_t *film);
    bool (*film_finish)(film_t *film, nanos_t now, problem_t *problem);

    // ui/window.h
    window_t *(*window_open)(const unit_spec_t *specs, size_t count, bool presenting,
                             problem_t *problem);
    void (*window_close)(window_t *window);
    void (*window_attach)(window_t *window, const unit_spec_t *specs, size_t count,
                          const char *title, const window_link_t *link);
    bool (*window_run)(window_t *window);
    void (*window_detach)(window_t *window);
    __attribute__((format(printf, 3, 4))) void (*window_toast)(window_t *window, toast_kind_t kind,
                                                               const char *format, ...);
    void (*window_wake)(void);
    void (*window_forget_thread)(void);
} ui_t;

// NULL if it was not built or installed, or will not load.
const ui_t *ui_load(problem_t *problem);
