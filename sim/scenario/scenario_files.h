// Tells a run's outputs_t which files a scenario reads and writes.
#pragma once

#include "sim/files/disk/output.h"
#include "sim/scenario/step.h"

// Notes its own file, storage and designs, and then its steps' files in order. False if a step
// would replace what it may not; all is noted even so.
bool scenario_note_files(const scenario_t *scenario, outputs_t *outputs, problem_t *problem);

// The same for one step, which need not have a file.
bool step_note_file(const step_t *step, outputs_t *outputs, problem_t *problem);

void design_note_files(const char *folder, outputs_t *outputs);
