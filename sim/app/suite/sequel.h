// What a run lends to whatever follows up its passed scenarios with cases of its own.
#pragma once

#include "sim/app/suite/junit.h"
#include "sim/app/suite/report.h"
#include "sim/app/suite/trial.h"

struct sequel {
    const bench_t *bench;
    reporter_t *reporter;
    junit_t *junit; // or NULL
};

// Adds a case to the run's reports, and frees the result.
void sequel_report(const sequel_t *sequel, const entry_t *entry, result_t *result);
