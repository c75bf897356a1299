// The folder that a failed scenario leaves under --artifacts.
#pragma once

#include "sim/app/suite/result.h"
#include "sim/engine/rig.h"

typedef struct artifacts artifacts_t;

char *artifacts_name_folder(const char *root, const char *path); // the caller frees it

// Chooses the folder's name, and removes what an earlier run of this scenario left there.
artifacts_t *artifacts_create(const char *root, const char *scenario_path, outputs_t *outputs);
void artifacts_destroy(artifacts_t *artifacts); // after the rig; takes NULL

const char *artifacts_folder(const artifacts_t *artifacts); // not made until something is saved

// Keeps the end of the rig's trace in memory.
void artifacts_watch(artifacts_t *artifacts, rig_t *rig);

// Writes the trace and the reason, and adds to the reason where they are.
void artifacts_save(const artifacts_t *artifacts, result_t *result);
