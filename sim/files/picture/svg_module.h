// librsvg and cairo as a module.
#pragma once

#include "sim/files/picture/formats.h"

typedef struct svg svg_t;

typedef struct {
    const char *version;
    // Gives the size in pixels. The drawing has no address, so it can load no other file or URL.
    svg_t *(*open)(const buffer_t *text, double *width, double *height, problem_t *problem);
    // Fills a picture of the canvas's size. Its colours come multiplied by their alpha.
    bool (*draw)(svg_t *svg, framing_t framing, rgba_picture_t *picture, problem_t *problem);
    void (*close)(svg_t *svg);
} svg_module_t;
