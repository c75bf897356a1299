// The size of a window or picture, and what it shows beside the devices.
#pragma once

#include <stdbool.h>

enum { VIEWPORT_MIN_WIDTH = 420, VIEWPORT_MIN_HEIGHT = 300, VIEWPORT_MAX_SIZE = 8192 };

typedef struct {
    int width, height; // in pixels
    double zoom;       // of text and controls; less is used where there is no room
    bool toolbar, inspector;
    int scroll; // pixels of the stage that are above its top edge
} viewport_t;
