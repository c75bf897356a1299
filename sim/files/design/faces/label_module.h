// oledsim-labels.so: sets text in any script, with Pango and cairo.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Sizes of type are counted in pixel widths.
typedef struct {
    const char *text; // UTF-8, with no markup
    const char *font; // a family, or NULL
    int width, height;
    double tallness; // a pixel's height over its width
    int largest, smallest;
    int least_on_one_line; // down to this size, one line is better than larger type on several
    bool crisp;            // for a panel with no greys
    uint32_t color;
} label_request_t;

typedef struct {
    int height; // the rows that it took
    bool cut;
    bool lacks_glyphs, lacks_font;
} label_result_t;

typedef struct label_pen label_pen_t;

typedef struct {
    const char *version;
    label_pen_t *(*open)(void); // for one thread
    void (*close)(label_pen_t *pen);

    // Draws it as large as fits, centred at the top of `rgba`: the whole box, with straight alpha.
    label_result_t (*draw)(label_pen_t *pen, const label_request_t *request, uint8_t *rgba);
} label_module_t;
