// A rig in the form that a page's engine reads: see ui/link/page_data.h.
#pragma once

#include "sim/scenario/simulator.h"

// Starts the simulator, and appends all that it takes to start another in the same way.
bool rig_data_gather(simulator_t *simulator, buffer_t *out, problem_t *problem);

void rig_data_append_block(buffer_t *out, const void *bytes, size_t size);
