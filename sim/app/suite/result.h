// A scenario chosen for a run, and what became of it.
#pragma once

#include "sim/scenario/golden.h"
#include "sim/scenario/scenario.h"

typedef struct {
    char *path, *name;
    scenario_t *scenario; // NULL if it was dropped after its check, to bound memory
    bool has_passed;
} entry_t;

typedef enum {
    VERDICT_PASSED,
    VERDICT_FAILED,
    VERDICT_SKIPPED,
    VERDICT_BROKEN, // it could not be loaded or started, or one of its files could not be written
    VERDICT_COUNT
} verdict_t;

typedef struct {
    verdict_t verdict;
    nanos_t virtual_time, wall_time;
    size_t steps_skipped;
    buffer_t reason;       // lines that say why it did not pass
    buffer_t notes;        // lines to show whatever the verdict: pictures updated, steps skipped
    goldens_t goldens;     // with --update
    buffer_t observations; // from the bench's observer
} result_t;

void result_free(result_t *result);

// Sets the verdict, and adds a line to the reason.
__attribute__((format(printf, 3, 4))) void result_set(result_t *result, verdict_t verdict,
                                                      const char *format, ...);
