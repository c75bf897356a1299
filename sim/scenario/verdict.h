// How a run is judged and a failure explained. Every way of running a scenario uses these.
#pragma once

#include "sim/scenario/player.h"

// Says that no step but `finish` is to come.
void verdict_end_run(simulator_t *simulator);

// Says so, and plays that step.
void verdict_begin_finishing(simulator_t *simulator, player_done_t *done, void *context);

// False if a spawned host ended badly, or under `strict` a diagnostic came, and no step expected
// it.
bool verdict_is_clean(simulator_t *simulator, problem_t *problem);

// Appends indented lines: the hosts' state and output, the last exchanges, the diagnostics and
// likely causes. `step` is the one that failed, or NULL.
void verdict_explain(const simulator_t *simulator, const step_t *step, buffer_t *out);

// The problem and then those lines, with no last newline.
void verdict_report(const simulator_t *simulator, const char *problem, const step_t *step,
                    buffer_t *out);
