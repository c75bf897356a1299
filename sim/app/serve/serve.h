// `run` and `exec` from start to end. Each returns the exit status.
#pragma once

#include "sim/app/live/live.h"

// Until it is interrupted, or its window is closed. It has no use for `command`.
int serve_rig(const live_settings_t *settings, const char *rig, char *const *command);

// For as long as the command runs.
int serve_program(const live_settings_t *settings, const char *rig, char *const *command);
