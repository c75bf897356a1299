// What can be known of a scenario's steps as a whole, before any of them runs.
#pragma once

#include "sim/scenario/scenario.h"
#include "sim/scenario/tally.h"

enum { MAX_STEPS_PLAYED = 100000000 };

// Whether the steps, with every round of their repeats, stay within the limits on steps played,
// time waited and bytes sent.
bool preflight_totals(const step_t *steps, size_t count, problem_t *problem);

// Whether each picture that a step reads is good, unless an earlier step or a host may write it.
// `written` holds the names of such files, from scenario to scenario; it may be NULL. With
// `update`, expect_screen writes its file.
bool preflight_pictures(const scenario_t *scenario, bool update, tally_t *written,
                        problem_t *problem);
