#pragma once

#include <stdbool.h>

// Runs a command against the simulator that is already running in `folder`. Returns the exit
// status.
int exec_join(const char *folder, char *const *command, bool strict);
