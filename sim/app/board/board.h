// Real hardware on a serial port, in place of a model or beside it.
// The simulator owns what these attach. Attach before simulator_start.
#pragma once

#include "sim/scenario/player.h"
#include "sim/system/connect/connect.h"

// `run --mirror`: the host talks to the board, and the model follows and is compared with it.
bool mirror_attach(simulator_t *simulator, unit_t *unit, const char *port, problem_t *problem);

// `test --port`: the board stands in for the unit's model, and time follows the wall clock.
// Where the scenario spawns a host, the model follows as a mirror.
// It gives the simulator a usual latency, and sends nothing.
bool board_attach(simulator_t *simulator, unit_t *unit, const char *port, problem_t *problem);

// Why the simulator's scenario cannot run on the attached boards (it needs a person, the model or
// leave to overwrite storage), or NULL if it can. The caller frees it.
char *board_skip_reason(simulator_t *simulator, bool may_overwrite_storage);

// Brings the boards as near to a fresh start as their protocols allow. It can take seconds. Call
// it once board_skip_reason has given no reason, just before the loop runs.
void board_prepare(simulator_t *simulator);

// What becomes of a step. The last two are for one that a board cannot answer.
typedef enum { BOARD_STEP_APPLIES, BOARD_STEP_SKIPPED, BOARD_STEP_ON_MODEL } board_step_t;

// A player's gate for a run with boards. It asks the person to do key steps. It stops the run if
// the person declines or a port fails.
gate_t board_gate(simulator_t *simulator, const step_t *step, board_step_t *fate);

// After steps that passed: waits for the replies that boards still owe a spawned host, and judges
// how they differed from their models. That gives lines of `notes`, or a board_failure.
void board_conclude(simulator_t *simulator, buffer_t *notes);

// Why a host's bytes were kept from a board, or NULL. That stops the loop, and skips the scenario.
const char *board_refusal(const simulator_t *simulator);

// Why a board or its port failed, or NULL. A failure stops the loop, and must fail the run.
const char *board_failure(const simulator_t *simulator);
