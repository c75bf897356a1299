// One entry of a scenario's "devices".
#pragma once

#include "sim/scenario/scenario.h"

// On failure `spec` must still be freed.
bool device_entry_parse(unit_spec_t *spec, const json_t *json, const cJSON *entry,
                        const char *folder, problem_t *problem);
void device_entry_free(unit_spec_t *spec);

// A path as a file gives it, which may have Windows separators. The caller frees it.
char *scenario_path(const char *folder, const char *path);
