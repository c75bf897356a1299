// `oledsim test`: finds scenarios, checks them all, runs them and reports.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "sim/app/suite/result.h"
#include "sim/base/text.h"

enum { SUITE_MAX_JOBS = 256 };

typedef struct sequel sequel_t;

typedef struct {
    word_list_t paths, filters, traces;
    word_list_t boards;        // each ID=PORT
    size_t shard, shard_count; // the shard counts from 0
    size_t jobs;
    timing_choice_t timing;
    host_clock_choice_t host_clock;
    nanos_t latency;               // of the boards; NEVER for the usual one
    const char *junit, *artifacts; // or NULL
    bool strict, update, tap, overwrite_storage, coverage, require_coverage;

    // Optional: called for each scenario that passed, once all have run.
    void (*follow_up)(const void *context, const sequel_t *sequel, const entry_t *entry);
    const void *follow_up_context;
} suite_settings_t;

// Returns the exit status. If a signal cut the run short, it cleans up, reports, and ends the
// process with that signal.
int suite_run(const suite_settings_t *settings);

// For a run that cannot begin: puts an error in the place of an earlier run's JUnit report.
void suite_refuse(const char *junit, const char *why);
