// What the window and the panel steps share: one for each simulator, made when first needed.
#pragma once

#include "sim/scenario/step.h"
#include "ui/link/ui.h"

typedef struct {
    traffic_t *traffic;
    bool has_window;
    viewport_t window; // as last laid out
} panel_t;

panel_t *panel_of(simulator_t *simulator);

// The rig as it is now, with its ports. The caller destroys it.
scene_t *panel_scene(simulator_t *simulator);

extern const step_kind_t panel_steps[];
