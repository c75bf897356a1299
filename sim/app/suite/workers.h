// Runs scenarios in several processes.
#pragma once

#include "sim/app/suite/roster.h"
#include "sim/app/suite/trial.h"

// It takes the result.
typedef void result_handler_t(void *context, const entry_t *entry, result_t *result);

// Hands over the results in the roster's order, with the bench's context. A worker that dies fails
// its one scenario. After an interrupt, those not yet begun get no result.
void workers_run(const bench_t *bench, roster_t *roster, size_t jobs, result_handler_t *deliver);
