// Real hardware on a serial port, in place of a model or beside it.
// The simulator owns what these attach. Call them before simulator_start.
#pragma once

#include "sim/scenario/player.h"

// `run --mirror`: the host talks to the board, and the model follows and is compared with it.
bool mirror_attach(simulator_t *simulator, unit_t *unit, const char *port, problem_t *problem);

// `test --port`: the board stands in for the unit's model, and time follows the wall clock.
bool board_attach(simulator_t *simulator, unit_t *unit, const char *port, problem_t *problem);

// Why the simulator's scenario cannot run on the attached boards (it needs a person, the model or
// leave to overwrite storage), or NULL if it can. The caller frees it.
char *board_skip_reason(simulator_t *simulator, bool may_overwrite_storage);

// A player's gate for a run with boards. It asks the person to do key steps, and sets `*skipped`
// for a step that a board cannot answer.
gate_t board_gate(simulator_t *simulator, const step_t *step, bool *skipped);
