// A device entry's readings of its assumptions: "assume", and the keys that stand for some of it.
#pragma once

#include "devices/device.h"
#include "sim/files/json/field.h"

// The entry's own keys that are assumptions, as a table. The caller frees it.
field_t *assume_option_fields(const device_desc_t *desc);

bool assume_parse(const device_desc_t *desc, const json_t *json, const cJSON *entry,
                  assumed_t *assumed, problem_t *problem);

// A reading as "assume" takes it. The caller deletes it.
cJSON *assume_reading_json(const assumed_reading_t *reading);
