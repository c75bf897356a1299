// Joins the window to a running rig.
#pragma once

#include "sim/app/live/live.h"

// Opens the window on this thread, calls live_announce, and runs the loop on another until it
// stops or the window is closed. False, having done nothing, if there is no display, or the
// window is not installed.
bool window_serve(live_t *live, problem_t *problem);
