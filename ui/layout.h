// Where everything is in a window of a given size: one list, for drawing, clicks and scripts.
#pragma once

#include "ui/action.h"
#include "ui/box.h"
#include "ui/link/scene.h"
#include "ui/link/viewport.h"

typedef enum {
    PART_HOUSING,
    PART_MOUNT, // lies on its housing
    PART_KEY,   // or a screen with no key; lies on its mount
    PART_NAME,
    PART_LIGHTS,
    PART_BUTTON,
    PART_STATUS, // the toolbar's text
    PART_INSPECTOR,
    PART_SCROLL_BAR,
} part_kind_t;

typedef struct {
    part_kind_t kind;
    box_t box;
    int unit; // -1 for what is not on the stage
    action_t action;
    int scale, screen;
    box_t pixels; // a key's screen, with the key up
    char shortcut;
    axis_t axis; // of a scroll bar
    box_t thumb;
} part_t;

typedef struct {
    viewport_t viewport; // with the zoom and scroll that were used
    box_t stage;         // where the devices are; they are clipped to it
    box_t toolbar, tray;
    int most_scroll[AXIS_COUNT];
    part_t *parts;
    size_t part_count;
} layout_t;

layout_t layout_create(const scene_t *scene, const viewport_t *viewport);
void layout_free(layout_t *layout); // takes a zeroed layout

// The uppermost part at a point, or NULL.
const part_t *layout_hit(const layout_t *layout, int x, int y);

// Shrinks a viewport to what the devices need at `max_scale`, or the largest scale that fits it.
// With `may_grow`, it becomes larger rather than scroll.
void layout_shrink_to_fit(const scene_t *scene, viewport_t *viewport, int max_scale, bool may_grow);

// The viewport's zoom, or less where there is no room for that.
double layout_zoom_of(const viewport_t *viewport);

// Whether notes go in the toolbar. If it is too short for them, they go in the tray.
bool layout_has_notes_in_toolbar(const viewport_t *viewport);

// The zoom that suits a display or picture of this size.
double layout_zoom_for(int width, int height);
