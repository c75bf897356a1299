// The latest lines of a text that may grow without end. Zeroed, it is empty and ready.
#pragma once

#include "sim/base/buffer.h"

typedef struct {
    buffer_t text;
    uint64_t lines_dropped;
} kept_t;

void kept_trim(kept_t *kept); // after adding whole lines to `text`

// Begins by saying how many lines are left out, if any are.
void kept_append_to(const kept_t *kept, buffer_t *out);
