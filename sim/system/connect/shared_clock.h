// Puts the programs that are launched on a simulator's ports on its clock.
#pragma once

#include "sim/scenario/simulator.h"

// Does what the scenario's host_clock asks. The ports must be open, and have had no guest.
bool shared_clock_attach(simulator_t *simulator, problem_t *problem);

// Whether a host has been stuck, or could not be reached.
bool shared_clock_has_failed(const simulator_t *simulator);
