// The scenarios of a run: all found ones are checked, and the filter and shard choose among them.
#pragma once

#include "sim/app/suite/result.h"
#include "sim/app/suite/suite.h"

typedef struct {
    entry_t *entries;
    size_t count;
    bool spawns;        // one of them starts a host
    outputs_t *outputs; // knows the files of all that were found, chosen or not
} roster_t;

typedef void refusal_handler_t(void *context, const entry_t *entry, const problem_t *problem);

// Each bad file goes to `refuse`, and then `problem` only counts them. Free the roster either way.
bool roster_build(roster_t *roster, const suite_settings_t *settings, refusal_handler_t *refuse,
                  void *context, problem_t *problem);
void roster_free(roster_t *roster);

// The index of the device that an ID=PORT names, or -1.
int roster_board_unit(const scenario_t *scenario, const char *board);
