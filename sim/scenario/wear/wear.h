// How long each pixel has been lit, weighted by its brightness. It compares pixels and designs
// with each other, and says nothing of a panel's lifetime.
#pragma once

#include "sim/engine/rig.h"
#include "sim/files/picture/picture.h"

typedef struct wear wear_t;

// Seconds at full brightness. A colour pixel counts as its most used colour.
typedef struct {
    int width, height;
    double *seconds; // by pixel, rows from the top left; the caller frees it
    nanos_t watched;
    double most, mean;
    int most_x, most_y; // the first pixel with `most`
} wear_map_t;

wear_t *wear_create(rig_t *rig);
void wear_destroy(wear_t *wear);

// Counts from now, and from zero. Stopping keeps the count.
void wear_start(wear_t *wear, const unit_t *unit, int screen);
void wear_stop(wear_t *wear, const unit_t *unit, int screen);
bool wear_was_started(const wear_t *wear, const unit_t *unit, int screen);

wear_map_t wear_measure(wear_t *wear, const unit_t *unit, int screen); // one that was started

// The map, enlarged and in the screen's true shape, with a caption and a colour scale.
picture_t wear_heat_map(const wear_map_t *map, const screen_t *screen, const char *name);

// The map at the screen's own size, in greys from black (never lit) to white (`most`).
picture_t wear_grey_map(const wear_map_t *map);
