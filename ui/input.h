// Turns mouse, keyboard and focus events into holds on keys and actions. It needs no display.
#pragma once

#include <SDL_events.h>

#include "ui/painter.h"

typedef struct {
    const scene_t *scene;
    const painter_t *painter;
    holds_t *holds;
    controls_t *controls;
    void (*act)(void *context, action_t action, int unit);
    void *context;

    // The rest starts zeroed.
    bool pointer_inside;
    int x, y;
    int scroll[AXIS_COUNT]; // pixels that the wheel or a bar has asked for; the caller takes them
    struct {
        bool held;
        axis_t axis;
        int grip; // from the start of the thumb
    } drag;
    char shortcuts_down[SDL_NUM_SCANCODES];
} input_t;

// Mouse positions must be in the layout's pixels.
void input_handle(input_t *input, const SDL_Event *event);

// What a click would now act on, or NULL.
const part_t *input_target(const input_t *input);
