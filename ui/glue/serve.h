// Joins the window to a running rig.
#pragma once

#include "sim/cli/live.h"
#include "sim/scenario/step.h"

// Opens the window on this thread, calls live_announce, and runs the loop on another until it
// stops or the window is closed. False, having done nothing, if there is no display.
bool window_serve(live_t *live, problem_t *problem);

// Steps that draw the whole panel with the window's code.
extern const step_kind_t panel_steps[];
