// The state of the window's own controls, as far as it shows. Zeroed, it is the plain panel.
#pragma once

#include "ui/holds.h"
#include "ui/layout.h"
#include "ui/link/window_link.h"

enum { VOLUME_STEPS = 10 };

typedef struct {
    const char *title;
    bool grid, help, recording, paused, muted;
    double speed;
    int volume;
    const holds_t *holds;  // may be NULL
    const part_t *hovered; // may be NULL
    size_t log_scroll;     // how many of the newest lines are out of sight
    problem_t toasts[TOAST_KINDS];
} controls_t;
