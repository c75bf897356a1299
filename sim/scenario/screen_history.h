// The pictures that screens showed between checks, so that a fast host's work is not missed.
#pragma once

#include "sim/scenario/step.h"

// Starts keeping one view of a screen. Repeating it changes nothing.
void screen_history_keep(simulator_t *simulator, unit_t *unit, int screen, view_t view);

// Whether a kept picture passes `accepts`. Those shown before it are forgotten.
typedef bool picture_filter_t(void *context, const uint8_t *rgb);
bool screen_history_find(simulator_t *simulator, const unit_t *unit, int screen, view_t view,
                         picture_filter_t *accepts, void *context);

// Forgets all that the screen has shown so far.
void screen_history_forget(simulator_t *simulator, const unit_t *unit, int screen);

// After each step: forgets the pictures that must not stand in for a host's later work.
void screen_history_step_done(simulator_t *simulator, const step_t *step);
