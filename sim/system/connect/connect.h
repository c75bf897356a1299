// Opens a simulator to other programs. Each call does nothing if it has been done before.
#pragma once

#include "sim/scenario/simulator.h"
#include "sim/system/pty/ports.h"

bool simulator_open_loop(simulator_t *simulator, problem_t *problem);

// With the loop. `dir` is as for ports_open.
bool simulator_open_ports(simulator_t *simulator, const char *dir, problem_t *problem);
