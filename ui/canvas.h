// Anti-aliased shapes and text on a surface in memory.
#pragma once

#include <cairo.h>

#include "ui/box.h"
#include "ui/theme.h"

typedef struct fonts fonts_t;

// A line of text as it would be drawn, in pixels.
typedef struct {
    const char *text;
    int x, baseline, width, size;
    bool bold;
    colour_t colour;
} lettered_t;

typedef struct {
    cairo_t *cairo;
    fonts_t *fonts;
    double zoom;
    box_t clip;

    // Optional: is given each line of text, which is then not drawn.
    void (*take_text)(void *context, const lettered_t *lettered);
    void *text_context;
} canvas_t;

// A length in points, in pixels.
static inline int points(const canvas_t *canvas, double length)
{
    return zoomed(canvas->zoom, length);
}

void canvas_clip(canvas_t *canvas, box_t clip); // replaces the last
void canvas_colour(const canvas_t *canvas, colour_t colour);

// Rounded boxes. The two colours are those of the top and the bottom.
void canvas_fill(const canvas_t *canvas, box_t box, double radius, colour_t colour);
void canvas_shade(const canvas_t *canvas, box_t box, double radius, colour_t top, colour_t bottom);
void canvas_edge(const canvas_t *canvas, box_t box, double radius, double width, colour_t top,
                 colour_t bottom); // inside the box
void canvas_shadow(const canvas_t *canvas, box_t box, double radius, int reach);

void canvas_disc(const canvas_t *canvas, double x, double y, double radius, colour_t colour);
