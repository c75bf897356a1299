// Likely causes of a failed check that are no mistake in themselves.
#pragma once

#include "sim/engine/unit.h"

enum { ALL_SCREENS = -1 };

// Appends a line for each, indented by four spaces, or nothing. `screen` is the one that the
// failure is about, or ALL_SCREENS.
void unit_append_hints(const unit_t *unit, int screen, buffer_t *out);
