// What a run prints: plain or coloured lines, or TAP, and its progress.
#pragma once

#include "sim/app/suite/result.h"

typedef struct {
    bool tap, colour;
    bool plans_last; // TAP's count comes at the end
    bool in_place;   // progress is one line that is written over
    size_t reported, verdicts[VERDICT_COUNT], steps_skipped;
    nanos_t virtual_time;
    nanos_t began, last_output; // on the wall clock
    bool progress_shown;
    buffer_t failures; // a line for each, to repeat at the end
} reporter_t;

#define COUNT_UNKNOWN SIZE_MAX

// `began` is when the run did, before its scenarios were loaded.
void reporter_begin(reporter_t *reporter, size_t count, bool tap, nanos_t began);
void reporter_result(reporter_t *reporter, const entry_t *entry, const result_t *result);

// Says on standard error what is being waited for, if it has been long.
void reporter_progress(reporter_t *reporter, size_t finished, size_t count, const char *doing);

// Prints lines that belong to no scenario.
void reporter_remark(reporter_t *reporter, const char *lines);

// Prints the summary, and frees the reporter.
void reporter_end(reporter_t *reporter);

// In TAP, says that nothing will be run.
void reporter_bail_out(const char *why);
