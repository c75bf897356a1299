// Pictures in memory and in files.
#pragma once

#include <stdint.h>

#include "sim/base/problem.h"

typedef struct {
    int width, height;
    uint8_t *rgb; // three bytes a pixel, rows from the top left
} picture_t;

picture_t picture_create(int width, int height); // black
void picture_free(picture_t *picture);           // takes a zeroed picture

// BMP, PNG, JPEG or the first frame of a GIF. Transparency is laid over black.
bool picture_load(picture_t *picture, const char *path, problem_t *problem);

// The same, but refuses any other size, naming both.
bool picture_load_sized(picture_t *picture, const char *path, int width, int height,
                        problem_t *problem);

// BMP if the name ends in .bmp, else PNG. It makes the file's folders.
bool picture_save(const picture_t *picture, const char *path, problem_t *problem);

// Scales to fit inside a panel whose pixels have this shape, centred on black.
picture_t picture_fit(const picture_t *picture, int width, int height, int pixel_width,
                      int pixel_height);
