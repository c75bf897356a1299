// The answer to one step that was asked for. `id` is the request's, or NULL.
#pragma once

#include "sim/scenario/player.h"

// Takes the members of the outcome's result. `note` may be empty.
cJSON *reply_to_step(const simulator_t *simulator, const cJSON *id, const player_outcome_t *outcome,
                     const char *note);

cJSON *reply_to_bad_step(const cJSON *id, const char *error);

// What a request may have beside its step's fields.
extern const field_t request_fields[];
