// Turns the words of a `ctl` command line into a step.
#pragma once

#include "sim/scenario/step.h"

// `only_device` is the id of the rig's one device, or NULL if it has several. Paths are made
// absolute, since the simulator has a working folder of its own.
cJSON *ctl_step_from_words(char *const *words, size_t count, const char *only_device,
                           problem_t *problem);
