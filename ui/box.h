// Rectangles of whole pixels.
#pragma once

#include <SDL_rect.h>
#include <math.h>
#include <stdbool.h>

typedef SDL_Rect box_t;

static inline int smaller(int a, int b)
{
    return a < b ? a : b;
}

static inline int larger(int a, int b)
{
    return a > b ? a : b;
}

// A length of text or controls, in pixels at this zoom.
static inline int zoomed(double zoom, double points)
{
    return (int)lround(points * zoom);
}

static inline box_t box_inset(box_t box, int by)
{
    return (box_t){box.x + by, box.y + by, box.w - 2 * by, box.h - 2 * by};
}

static inline box_t box_moved(box_t box, int right, int down)
{
    return (box_t){box.x + right, box.y + down, box.w, box.h};
}

static inline box_t box_centred(box_t around, int width, int height)
{
    return (box_t){around.x + (around.w - width) / 2, around.y + (around.h - height) / 2, width,
                   height};
}

static inline bool box_holds(box_t box, int x, int y)
{
    return x >= box.x && x < box.x + box.w && y >= box.y && y < box.y + box.h;
}

static inline bool box_covers(box_t outer, box_t inner)
{
    return box_holds(outer, inner.x, inner.y) &&
           box_holds(outer, inner.x + inner.w - 1, inner.y + inner.h - 1);
}

// What two boxes share; its width or height is 0 if that is nothing.
static inline box_t box_overlap(box_t a, box_t b)
{
    int x = larger(a.x, b.x), y = larger(a.y, b.y);
    return (box_t){x, y, larger(0, smaller(a.x + a.w, b.x + b.w) - x),
                   larger(0, smaller(a.y + a.h, b.y + b.h) - y)};
}

static inline bool boxes_meet(box_t a, box_t b)
{
    box_t shared = box_overlap(a, b);
    return shared.w > 0 && shared.h > 0;
}

// These take a strip off one side of `*box`, and return it.

static inline box_t box_cut_top(box_t *box, int height)
{
    box->y += height;
    box->h -= height;
    return (box_t){box->x, box->y - height, box->w, height};
}

static inline box_t box_cut_bottom(box_t *box, int height)
{
    box->h -= height;
    return (box_t){box->x, box->y + box->h, box->w, height};
}

static inline box_t box_cut_left(box_t *box, int width)
{
    box->x += width;
    box->w -= width;
    return (box_t){box->x - width, box->y, width, box->h};
}

static inline box_t box_cut_right(box_t *box, int width)
{
    box->w -= width;
    return (box_t){box->x + box->w, box->y, width, box->h};
}
