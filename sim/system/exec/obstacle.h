// Which programs cannot follow a virtual clock.
#pragma once

#include "sim/base/problem.h"

// Why the program in this file cannot, with or without the clock's library in it; or NULL.
const char *program_obstacle(const char *path, bool has_library);

// False, with the reason, if there is one for `command` as run from `folder`, which may be NULL.
bool program_can_follow(const char *command, const char *folder, problem_t *problem);
