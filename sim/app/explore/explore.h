// `oledsim test --explore`: plays a scenario that has passed again, in many variants.
#pragma once

#include "sim/app/suite/sequel.h"

enum { EXPLORE_USUAL_BUDGET = 200, EXPLORE_MOST_BUDGET = 100000 };

typedef struct {
    bool assumptions, faults;
    size_t budget; // the most variants with a fault, for each scenario
} explore_settings_t;

// A suite's follow-up, whose context is an explore_settings_t.
void explore_scenario(const void *context, const sequel_t *sequel, const entry_t *entry);
