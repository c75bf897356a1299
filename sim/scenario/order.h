// Where a run stands in the order of events, which decides what a check may take for an answer.
//
// In version 2 a match must come after the last action began, and after the previous match on its
// device or screen. Version 1 also takes earlier ones, and gets a note when it does.
#pragma once

#include "sim/scenario/step.h"

// The player calls this before every step. What acts as a step does, such as a write through the
// library, gives its effect alone.
void order_begin(simulator_t *simulator, step_effect_t effect, const char *name);

// A match that version 2 does not take.
typedef struct {
    bool found;
    bool before_action; // else it came before the previous match
    nanos_t time;
} early_match_t;

// For a check that failed: adds to its problem that only the order was wrong.
void order_explain_failure(step_run_t *run, const char *what, const early_match_t *early);

// For a version 1 check that passed on such a match.
void order_note_pass(step_run_t *run, const char *what, const early_match_t *early);
