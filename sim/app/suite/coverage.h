// Which rows of the command tables, and which diagnostics, a run exercised.
#pragma once

#include "sim/base/problem.h"
#include "sim/engine/rig.h"

typedef struct coverage coverage_t;

// Its marks are shared with processes forked later, so workers need not send them back.
coverage_t *coverage_create(problem_t *problem);
void coverage_destroy(coverage_t *coverage); // takes NULL

// Follows a rig for the rest of its life.
void coverage_watch(coverage_t *coverage, rig_t *rig);

// Appends the report for each device type used. Returns how many rows and model codes were missed.
size_t coverage_report(const coverage_t *coverage, buffer_t *out);
