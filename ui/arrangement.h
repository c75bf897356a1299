// Chooses how large each device is drawn, and where.
#pragma once

#include "ui/figure.h"
#include "ui/link/scene.h"
#include "ui/link/viewport.h"

enum { MAX_SCALE = 16 };

typedef struct {
    int width, height; // of them all; more than the room if even a scale of 1 does not fit
    figure_style_t style;
    int *scales;  // by unit
    box_t *boxes; // by unit, from the top left of them all
} arrangement_t;

// The largest whole scale that fits the room, with the devices in the rig's order.
arrangement_t arrangement_choose(const scene_t *scene, int width, int height, int max_scale,
                                 const viewport_t *viewport);
void arrangement_free(arrangement_t *arrangement);
