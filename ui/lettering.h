// Text in a real font. Any bytes may be given, and with no font installed nothing is drawn.
#pragma once

#include "ui/canvas.h"

typedef enum { FACE_REGULAR, FACE_BOLD, FACE_MONO, FACE_COUNT } face_t;

typedef enum {
    ALIGN_LEFT,
    ALIGN_CENTRE,
    ALIGN_RIGHT,
    ALIGN_KEEP_END, // left, but text that is too long loses its start
} align_t;

typedef struct {
    face_t face;
    double size; // in points
    colour_t colour;
    align_t align;
} style_t;

fonts_t *fonts_create(void);
void fonts_destroy(fonts_t *fonts);

// Whether any font could be opened.
bool fonts_found(fonts_t *fonts);

// One line, centred in the box's height and cut with an ellipsis to its width. Returns its width.
int text_draw(const canvas_t *canvas, box_t box, const style_t *style, const char *text);
int text_width(const canvas_t *canvas, const style_t *style, const char *text);

// Wraps to the box's width, in as many whole lines as fit its height. Returns the size used.
// With `draw` false it only measures.
box_t text_wrap(const canvas_t *canvas, box_t box, const style_t *style, const char *text,
                bool draw);
