// One entry of a scenario's "devices", or the "device" of a design.json.
#pragma once

#include "sim/engine/unit.h"
#include "sim/files/json/field.h"

// The keys that every device takes beside its type's own options.
extern const field_t device_fields[];

// As device_type_find, with the nearest name on failure. `type` may be NULL.
const device_desc_t *device_type_require(const char *type, problem_t *problem);

// On failure `spec` must still be freed.
bool device_entry_parse(unit_spec_t *spec, const json_t *json, const cJSON *entry,
                        const char *folder, problem_t *problem);
void device_entry_free(unit_spec_t *spec);

// A path as a file gives it, which may have Windows separators. The caller frees it.
char *scenario_path(const char *folder, const char *path);
