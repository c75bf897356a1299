// The panel in presentation mode, drawn as shapes for a web page. ui/web/stage.js gives the types.
#pragma once

#include "ui/link/ui.h"

// Adds to an object the stage's colour, the buzzer's sound, and the arrangements for a wide display
// and a narrow one. Each has a backdrop, and its parts in every look that they can have.
void artwork_describe(const scene_t *scene, cJSON *result);
