// Loads a design, and keeps what there is to say of it: its warnings, and what `card check` finds.
#pragma once

#include "sim/base/buffer.h"
#include "sim/files/design/design.h"

// Zeroed, it is empty.
typedef struct {
    buffer_t lines; // each names the device, and ends with a newline
    size_t count;
} review_t;

enum {
    REVIEW_TELLS_WARNINGS = 1, // they are also given as notices
    REVIEW_FINDS = 2,          // it checks a card too, and gives the findings as notices
};

// As design_load, on any thread.
design_t *review_load(review_t *review, const char *folder, const unit_spec_t *spec, unsigned flags,
                      problem_t *problem);
