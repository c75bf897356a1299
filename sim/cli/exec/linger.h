#pragma once

#include "sim/scenario/simulator.h"

// Runs a stopped live simulator on, until the devices have dealt with all that hosts wrote. The
// clock jumps, unless a real board is among them.
void linger(simulator_t *simulator);
