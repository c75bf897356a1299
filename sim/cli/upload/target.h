// TYPE PORT DESIGN, as upload and play take them.
#pragma once

#include "sim/cli/command.h"
#include "sim/files/design/design.h"
#include "sim/scenario/scenario.h"

#define TARGET_DEVICE_OPTION                                                                       \
    {                                                                                              \
        "device", 0, "ID", "Which device, where TYPE is a rig file with several"                   \
    }

typedef struct {
    const char *port, *folder;
    scenario_t *rig;
    unit_spec_t *spec;
    design_t *design;
} target_t;

// Returns 0, or the exit status once it has said what is wrong. Close it either way.
int target_open(target_t *target, const cli_command_t *command, const cli_arguments_t *arguments);
void target_close(target_t *target);

// For an upload whose context is the wall time at which it began.
void target_show_progress(void *started, size_t done, size_t total, const char *next);
void target_show_retry(void *started, const char *why);
