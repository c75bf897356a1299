// Makes sure that every press and release of a mouse button is seen.
//
// On X11, SDL ends the pointer's grab whenever the pointer enters or the focus moves. A release
// outside the window is then lost, and SDL drops the next press as a repeat.
#pragma once

#include <SDL_events.h>
#include <stdbool.h>

// Call it once video has started, and before there is a window.
void mouse_start(void);

// Zeroed, it is ready.
typedef struct {
    bool down;    // the left button, as last reported
    bool strayed; // the pointer has left the window since it went down
} mouse_t;

// As SDL_WaitEventTimeout, but it may return false early.
bool mouse_wait_event(mouse_t *mouse, SDL_Event *event, int milliseconds);
