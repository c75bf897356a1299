// Keeps a trace or a recording from taking the place of a file that the run reads.
#pragma once

#include "sim/scenario/simulator.h"

bool same_file(const char *a, const char *b);

// False if `path`, which `option` gave, is the scenario's own file or a device's storage.
bool target_check(const simulator_t *simulator, const char *option, const char *path,
                  problem_t *problem);
