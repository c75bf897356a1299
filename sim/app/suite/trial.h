// Runs one scenario to its verdict.
#pragma once

#include "sim/app/suite/coverage.h"
#include "sim/app/suite/result.h"
#include "sim/app/suite/suite.h"

typedef struct {
    const suite_settings_t *settings;
    coverage_t *coverage; // or NULL
    int stop_socket;      // the scenario is interrupted when this becomes readable

    // Optional: called every second while a scenario runs.
    void (*tick)(void *context);
    void *context;

    outputs_t *outputs; // of the whole run
} bench_t;

// Uses up the entry's scenario.
result_t trial_run(const bench_t *bench, entry_t *entry);
