// The host programs that a simulator has spawned. They end with it.
#pragma once

#include "sim/scenario/step.h"
#include "sim/scenario/steps/host/host.h"

// False if a host has crashed or exited with an error, and no step accepted that.
bool hosts_check(simulator_t *simulator, problem_t *problem);

// Whether a check that is waiting must fail now, as a host has ended badly. It sets the problem.
bool hosts_interrupt(step_run_t *run);

// For a failure's report: each host's command, state and last output, as indented lines.
void hosts_append_output(const simulator_t *simulator, buffer_t *out);

// As spawned_start, but it opens the ports, and the simulator owns the host.
spawned_t *hosts_spawn(simulator_t *simulator, const char *name, launch_plan_t *plan,
                       problem_t *problem);

// The newest of that name, or with NULL the newest of all.
spawned_t *hosts_find(const simulator_t *simulator, const char *name, problem_t *problem);
