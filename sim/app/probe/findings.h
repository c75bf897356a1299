// Runs a device's experiments, and writes what they found as a rig.
#pragma once

#include "devices/device.h"
#include "devices/probe.h"
#include "sim/base/problem.h"

typedef struct {
    // Called before each experiment, and once after the last. False ends the run; after
    // `was_spoilt` is set, the last experiment's results are dropped too.
    bool (*goes_on)(void *context, size_t done, size_t total, const char *next, bool *was_spoilt);
    void *context;
} probe_watcher_t;

// Give a probe with its calls and `may_store` filled in. False if the board did not answer.
// Either way, the caller frees its `config`.
bool findings_gather(probe_t *probe, const device_desc_t *desc, const probe_watcher_t *watcher,
                     problem_t *problem);

char *findings_rig(const probe_t *probe, const device_desc_t *desc); // the caller frees it
