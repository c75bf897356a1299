// Pictures in memory and in files. Nothing here needs a display or the main thread.
#pragma once

#include <stdint.h>

#include "devices/device.h"
#include "sim/base/buffer.h"
#include "sim/base/problem.h"

// A picture's size is checked from its header, before anything is decoded.
enum {
    PICTURE_MAX_SIDE = 16384,
    PICTURE_MAX_PIXELS = 50 * 1000 * 1000,
    PICTURE_MAX_FILE_SIZE = 160 << 20,
    PICTURE_MAX_ANIMATION_PIXELS = 500 * 1000 * 1000, // in all of a GIF's frames
};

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

// Reads a file's frames one at a time: those of an animated GIF, or a still picture as one.
typedef struct picture_reader picture_reader_t;

typedef enum { FRAME_READ, FRAME_NONE_LEFT, FRAME_FAILED } frame_status_t;

// Gives the size of every frame, and decodes nothing yet.
picture_reader_t *picture_reader_open(const char *path, int *width, int *height,
                                      problem_t *problem);

// The caller frees the frame. The first call never gives FRAME_NONE_LEFT.
frame_status_t picture_reader_next(picture_reader_t *reader, picture_t *frame, problem_t *problem);
void picture_reader_close(picture_reader_t *reader); // takes NULL

// The same for a screen, in place. A picture of the screen's own size was drawn for its pixels,
// whatever their shape, and stays as it is.
void picture_fit_screen(picture_t *picture, const screen_t *screen);
