// The pictures that screens showed between checks, so that a fast host's work is not missed.
#pragma once

#include "sim/scenario/simulator.h"

// Starts keeping one view of a screen. Repeating it changes nothing.
void screen_history_keep(simulator_t *simulator, unit_t *unit, int screen, view_t view);

// Whether a picture kept since the last check passes `accepts`. Those looked at before it are
// forgotten.
typedef bool picture_filter_t(void *context, const uint8_t *rgb);
bool screen_history_find(simulator_t *simulator, const unit_t *unit, int screen, view_t view,
                         picture_filter_t *accepts, void *context);

// Forgets all that the screen has shown so far.
void screen_history_forget(simulator_t *simulator, const unit_t *unit, int screen);
