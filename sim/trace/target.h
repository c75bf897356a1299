// Keeps a trace or a recording from taking the place of another file that the run uses.
#pragma once

#include "sim/scenario/simulator.h"

// False if `path`, which `option` gave, is the scenario's own file, a device's storage, or a file
// that was claimed before.
bool target_claim(simulator_t *simulator, const char *option, const char *path, problem_t *problem);
