// Whether the clock's library can reach a program.
#pragma once

#include "sim/base/problem.h"
#include "sim/system/clock/thread.h"

// False, with the reason, if the program's file shows that it cannot. `command` is looked for as
// a shell would, from `folder`, which may be NULL. One that is not found passes.
bool program_is_reachable(const char *command, const char *folder, problem_t *problem);

// False, with the reason, unless the thread's process takes its time from the file named `page`.
bool process_is_reached(const thread_t *thread, const char *page, problem_t *problem);

bool processes_share_program(pid_t one, pid_t other);
