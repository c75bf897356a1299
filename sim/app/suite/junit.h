// A JUnit XML report. Zeroed, it is empty and ready.
#pragma once

#include "sim/app/suite/result.h"

typedef struct {
    buffer_t cases;
    size_t count, verdicts[VERDICT_COUNT];
    nanos_t wall_time;
} junit_t;

void junit_add(junit_t *junit, const entry_t *entry, const result_t *result);

// Adds an error that belongs to no scenario, unless the report already shows a failure.
void junit_fail_run(junit_t *junit, const char *why);

bool junit_write(const junit_t *junit, const char *path, problem_t *problem);
void junit_free(junit_t *junit);
