// The window as the desktop sees it: SDL's side of opening, sizing and showing pixels.
#pragma once

#include <SDL_events.h>

#include "ui/painter.h"

typedef struct desktop desktop_t;

// Opens a window of a size that suits the scene. NULL if there is no display.
desktop_t *desktop_open(const scene_t *scene, problem_t *problem);
void desktop_close(desktop_t *desktop);

// Sets the viewport's size and zoom from the window's.
void desktop_measure(const desktop_t *desktop, viewport_t *viewport);

// Waits for an event for at most `limit`, which may be 0 or NEVER. Mouse positions are in pixels.
bool desktop_next_event(desktop_t *desktop, SDL_Event *event, nanos_t limit);

// From any thread: ends a wait.
void desktop_wake(void);

// Shows these parts of the image, or with NULL all of it.
void desktop_show(desktop_t *desktop, const image_t *image, const box_t *boxes, size_t count);
bool desktop_is_hidden(const desktop_t *desktop);

// Where the pointer is, in pixels, even while another program is dragging something with it.
SDL_Point desktop_pointer(const desktop_t *desktop);

void desktop_set_title(desktop_t *desktop, const char *subject);
void desktop_set_hand_cursor(desktop_t *desktop, bool hand);
bool desktop_is_full_screen(const desktop_t *desktop);
void desktop_set_full_screen(desktop_t *desktop, bool full);
