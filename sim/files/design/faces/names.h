// The one set of names that a design's pages and faces share, and the actions that use them.
#pragma once

#include "sim/files/design/faces/outline.h"

typedef struct {
    const outline_t *outline;
    struct name *sorted;
    size_t count;
} names_t;

// Also lists the outline's faces and pages, each with only its `json`.
bool names_gather(names_t *names, outline_t *outline, problem_t *problem);
void names_free(names_t *names);

bool names_read_map(const names_t *names, const cJSON *map, action_t *action, problem_t *problem);

// The pages must have been read. `value` may be NULL. Only a key's own action may name a face.
bool names_read_action(const names_t *names, const cJSON *value, bool has_key, action_t *action,
                       problem_t *problem);
