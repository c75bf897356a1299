// The panel as a picture, with no window.
#pragma once

#include "ui/box.h"
#include "ui/link/ui.h"

// Fills in the zoom. With a size of 0, it is as small as shows every device, within a usual
// laptop's width.
viewport_t still_viewport(const scene_t *scene, viewport_t wanted);

// Three bytes a pixel. The caller frees them.
uint8_t *still_paint(const scene_t *scene, const viewport_t *viewport, bool grid);

void still_add_box(cJSON *object, const char *name, box_t box); // as [x, y, width, height]

// Adds where the stage, the screens and the buttons are to an object.
void still_describe(const scene_t *scene, const viewport_t *viewport, cJSON *result);
