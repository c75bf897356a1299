#pragma once

#include "sim/cli/command.h"

// Runs CMD against the simulator that is already running in --dir. Returns the exit status.
int exec_join(const cli_arguments_t *arguments);
