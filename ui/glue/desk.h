// A window and the rig that it shows, as the main thread sees them.
#pragma once

#include "sim/app/live/live.h"
#include "ui/glue/bridge.h"

typedef struct {
    live_t *live; // while the bridge runs, only what never changes may be read
    const ui_t *ui;
    window_t *window;
    bridge_t *bridge;
    scenario_t *next_rig; // dropped, and about to take over

    // A drop that would overwrite something, and is carried out if it is repeated.
    struct {
        char *path;
        int unit;
        nanos_t until;
    } question;
} desk_t;

// `unit` and `screen` are what it fell on, or -1.
void desk_drop(desk_t *desk, const char *path, int unit, int screen);

// Prints the problem, and shows it in the window.
void desk_complain(const desk_t *desk, const problem_t *problem);
