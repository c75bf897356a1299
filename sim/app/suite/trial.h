// Runs one scenario to its verdict.
#pragma once

#include "sim/app/suite/coverage.h"
#include "sim/app/suite/result.h"
#include "sim/app/suite/suite.h"
#include "sim/scenario/step.h"

// Supplies the scenarios of a bench, and follows each run. It is called with the bench's context.
typedef struct {
    scenario_t *(*load)(void *context, const entry_t *entry, problem_t *problem);
    void (*begin)(void *context, simulator_t *simulator); // just before the first step
    void (*step_done)(void *context, const step_run_t *run);
    void (*end)(void *context, const step_t *failed,
                buffer_t *observations); // `failed` may be NULL
    const char *pictures;                // where failed checks leave theirs
} observer_t;

typedef struct {
    const suite_settings_t *settings;
    coverage_t *coverage; // or NULL
    int stop_socket;      // the scenario is interrupted when this becomes readable

    // Optional: called every second while a scenario runs.
    void (*tick)(void *context);
    void *context;

    outputs_t *outputs;         // of the whole run
    const observer_t *observer; // or NULL
} bench_t;

// Uses up the entry's scenario.
result_t trial_run(const bench_t *bench, entry_t *entry);
