// Puts pixels on a window, one for each of the display's own.
#pragma once

#include <SDL_render.h>

#include "ui/painter.h"

typedef struct {
    SDL_Window *window;
    SDL_Renderer *renderer; // NULL on X11, where the window's surface serves
    SDL_Texture *texture;
} glass_t;

// False, with SDL's error set, if nothing can be drawn on this window.
bool glass_open(glass_t *glass, SDL_Window *window);
void glass_close(glass_t *glass);

box_t glass_size(const glass_t *glass); // in pixels

// Shows these parts of the image, or with NULL all of it.
void glass_show(glass_t *glass, const image_t *image, const box_t *boxes, size_t count);
