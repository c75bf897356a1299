// The live window. It never touches the rig, which runs on another thread: it is handed scenes,
// and hands back steps. Everything here belongs to the main thread, except window_wake.
#pragma once

#include "ui/controls.h"

typedef struct window window_t;

// What comes with a scene.
typedef struct {
    bool paused;
    double speed;
    bool caught_up; // every step submitted so far has had its effect on it
    nanos_t cost;   // how long the rig's thread took over it
} window_news_t;

// The window's way to the rig, and to the layers that read and write files.
typedef struct {
    void *context;
    void (*submit)(void *context, const char *step); // as JSON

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
} window_link_t;

// Opens an empty window that suits these devices. NULL if there is no display.
window_t *window_open(const unit_spec_t *specs, size_t count, problem_t *problem);
void window_close(window_t *window);

// Shows a rig, whose first scene must be ready to collect, until window_detach.
void window_attach(window_t *window, const unit_spec_t *specs, size_t count, const char *title,
                   const window_link_t *link);

// Returns when the rig has ended (true) or the user closes the window (false).
bool window_run(window_t *window);

// Releases the keys that the window holds, and ends a GIF.
void window_detach(window_t *window);

// An empty text takes the toast away.
__attribute__((format(printf, 3, 4))) void window_toast(window_t *window, toast_kind_t kind,
                                                        const char *format, ...);

void window_wake(void);
