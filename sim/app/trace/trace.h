// Writes a rig's events to a file. The simulator owns what these attach.
// Call them before simulator_start.
#pragma once

#include "sim/scenario/simulator.h"
#include "sim/system/loop/loop.h"

// Text, or JSON Lines for a .jsonl name, or VCD for a .vcd name. "-" is the terminal: standard
// output, or standard error where `stdout_taken`.
bool trace_attach(simulator_t *simulator, const char *path, bool stdout_taken, problem_t *problem);

// Turns the run into a scenario file.
bool recorder_attach(simulator_t *simulator, const char *path, problem_t *problem);
