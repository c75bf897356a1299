// Writes a rig as one web page, with the engine, the devices' storage and their designs inside.
#pragma once

#include "sim/scenario/scenario.h"

enum { SHARE_MAX_SCREENS = 256, SHARE_MAX_MIB = 64 };

// `state_dir` is as for --state, or NULL. It changes no storage file.
bool share_write(const scenario_t *scenario, const char *state_dir, const char *path, size_t *size,
                 problem_t *problem);
