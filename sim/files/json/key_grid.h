// A device's "grid": the rows and columns in which its keys are drawn.
#pragma once

#include "sim/engine/unit.h"
#include "sim/files/json/json.h"

// The spec must have its screens.
bool key_grid_parse(unit_spec_t *spec, const json_t *json, const cJSON *rows, problem_t *problem);
