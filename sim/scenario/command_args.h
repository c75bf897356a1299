// The "args" of a step that looks for a command. A number is an argument's value, or the size of
// bulk data; text is the value as a trace writes it.
#pragma once

#include <cJSON.h>

#include "devices/device.h"
#include "sim/base/problem.h"
#include "sim/engine/event.h"

// Refuses `args` (which may be NULL) that can never match that command of that type of device.
bool command_args_check(const device_desc_t *desc, const char *command, const cJSON *args,
                        problem_t *problem);

// Whether an EVENT_COMMAND has all of `args`. Its name is not compared.
bool command_args_match(const cJSON *args, const event_t *command);
