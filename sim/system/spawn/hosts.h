// The host programs that a simulator has spawned. They end with it.
#pragma once

#include "sim/scenario/step.h"
#include "sim/system/spawn/host.h"

extern const step_kind_t spawn_steps[];

// As spawned_start, but it opens the ports, and the simulator owns the host.
spawned_t *hosts_spawn(simulator_t *simulator, const char *name, launch_plan_t *plan,
                       problem_t *problem);

// The newest of that name, or with NULL the newest of all.
spawned_t *hosts_find(const simulator_t *simulator, const char *name, problem_t *problem);
