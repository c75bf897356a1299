// The options that `run` and `exec` share.
#pragma once

#include "sim/app/live/live.h"
#include "sim/cli/command.h"

extern const cli_option_t live_options[];

// Reads them, and returns what `serve` does. `rig` is NULL for the demo.
int live_options_serve(const cli_arguments_t *arguments,
                       int (*serve)(const live_settings_t *settings, const char *rig,
                                    char *const *command));

// Read --timing and --host-clock, which `test` has too.
bool cli_host_clock(const cli_arguments_t *arguments, host_clock_choice_t *choice,
                    problem_t *problem);
bool cli_timing(const cli_arguments_t *arguments, timing_choice_t *timing, problem_t *problem);
