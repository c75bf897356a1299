// Sums up how a part should look now, so that the painter can tell when to repaint it.
#pragma once

#include "ui/draw/draw.h"

// Keeps something in sight for a moment after its count moves. Zero it at first.
typedef struct {
    bool started;
    uint64_t count;
    nanos_t until;
} afterglow_t;

typedef struct {
    unsigned flags;   // LOOK_ bits
    uint64_t content; // differs when the part's picture or text does
    nanos_t until;    // when it will change though the scene does not, or NEVER
    afterglow_t glows[2];
} look_t;

void look_update(look_t *look, const part_t *part, const drawing_t *drawing, nanos_t now);
