#include "ui/glass.h"

#include <SDL.h>

#define IMAGE_FORMAT SDL_PIXELFORMAT_RGB888

// X11 takes parts of a surface through shared memory, where OpenGL would redraw it all. Elsewhere
// SDL2 gives a surface one pixel for each of the desktop's units, which is too few at scale 2.
bool glass_open(glass_t *glass, SDL_Window *window)
{
    *glass = (glass_t){.window = window};
    if (SDL_strcmp(SDL_GetCurrentVideoDriver(), "x11") == 0) {
        SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
        return SDL_GetWindowSurface(window) != NULL;
    }
    glass->renderer = SDL_CreateRenderer(window, -1, 0);
    return glass->renderer != NULL;
}

void glass_close(glass_t *glass)
{
    if (glass->renderer)
        SDL_DestroyRenderer(glass->renderer); // and its texture
}

box_t glass_size(const glass_t *glass)
{
    box_t size = {0};
    if (glass->renderer) {
        SDL_GetRendererOutputSize(glass->renderer, &size.w, &size.h);
        return size;
    }
    const SDL_Surface *surface = SDL_GetWindowSurface(glass->window);
    return surface ? (box_t){.w = surface->w, .h = surface->h} : size;
}

// Not SDL_ConvertPixels: SDL3's copies whole rows, and so runs past the end of the last.
static void show_on_surface(SDL_Window *window, const image_t *image, const box_t *boxes,
                            size_t count)
{
    SDL_Surface *surface = SDL_GetWindowSurface(window);
    if (!surface)
        return;
    SDL_Surface *source = SDL_CreateRGBSurfaceWithFormatFrom(
        (void *)image->pixels, image->width, image->height, 32, image->width * 4, IMAGE_FORMAT);
    box_t all = {0, 0, smaller(image->width, surface->w), smaller(image->height, surface->h)};
    for (size_t i = 0; i < (boxes ? count : 1); i++) {
        box_t box = boxes ? boxes[i] : all;
        SDL_BlitSurface(source, &box, surface, &(box_t){box.x, box.y});
    }
    SDL_FreeSurface(source);
    SDL_UpdateWindowSurfaceRects(window, boxes ? boxes : &all, boxes ? (int)count : 1);
}

// Says whether it had to make a new one, which is blank.
static bool fit_texture(glass_t *glass, box_t size)
{
    box_t old = {0};
    if (glass->texture)
        SDL_QueryTexture(glass->texture, NULL, NULL, &old.w, &old.h);
    if (old.w == size.w && old.h == size.h)
        return false;
    if (glass->texture)
        SDL_DestroyTexture(glass->texture);
    glass->texture = SDL_CreateTexture(glass->renderer, IMAGE_FORMAT, SDL_TEXTUREACCESS_STREAMING,
                                       size.w, size.h);
    return true;
}

static void show_on_texture(glass_t *glass, const image_t *image, const box_t *boxes, size_t count)
{
    box_t all = {0, 0, image->width, image->height};
    bool whole = fit_texture(glass, all) || !boxes;
    for (size_t i = 0; i < (whole ? 1 : count); i++) {
        box_t box = whole ? all : box_overlap(boxes[i], all);
        if (box.w > 0 && box.h > 0)
            SDL_UpdateTexture(glass->texture, &box, image->pixels + box.y * image->width + box.x,
                              image->width * 4);
    }
    SDL_RenderClear(glass->renderer);
    SDL_RenderCopy(glass->renderer, glass->texture, NULL, &all);
    SDL_RenderPresent(glass->renderer);
}

void glass_show(glass_t *glass, const image_t *image, const box_t *boxes, size_t count)
{
    if (glass->renderer)
        show_on_texture(glass, image, boxes, count);
    else
        show_on_surface(glass->window, image, boxes, count);
}
