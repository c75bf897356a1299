// The steps that need more than sim/scenario has: programs, and drawing.
#pragma once

#include "sim/scenario/step.h"

extern const step_kind_t *const all_steps[];
