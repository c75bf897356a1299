// The built-in demo: a rig, and a host for it that steps aside for real ones.
#pragma once

#include "sim/scenario/simulator.h"

scenario_t *demo_load(problem_t *problem);

// Call it after simulator_start. The simulator owns the host.
void demo_host_attach(simulator_t *simulator);
