// The size of a window or picture, and what it shows beside the devices.
#pragma once

#include <stdbool.h>

enum { VIEWPORT_MIN_WIDTH = 420, VIEWPORT_MIN_HEIGHT = 300, VIEWPORT_MAX_SIZE = 8192 };

typedef enum { AXIS_DOWN, AXIS_ACROSS, AXIS_COUNT } axis_t;

typedef struct {
    int width, height; // in pixels
    double zoom;       // of text and controls; less is used where there is no room
    bool toolbar, inspector;
    int scroll[AXIS_COUNT]; // pixels of the stage that are beyond its top edge, and its left
    bool presenting;        // no ports, paths or lights
    int tray;               // the height of the messages under the stage
} viewport_t;
