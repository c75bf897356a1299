// Pictures in memory and in files. Nothing here needs a display or the main thread.
#pragma once

#include <stdint.h>

#include "devices/device.h"
#include "sim/base/buffer.h"
#include "sim/base/fit.h"
#include "sim/base/problem.h"

// A picture's size is checked from its header, before anything is decoded.
enum {
    PICTURE_MAX_SIDE = 16384,
    PICTURE_MAX_PIXELS = 50 * 1000 * 1000,
    PICTURE_MAX_FILE_SIZE = 160 << 20,
    PICTURE_MAX_SVG_SIZE = 16 << 20,                  // unpacked
    PICTURE_MAX_ANIMATION_PIXELS = 500 * 1000 * 1000, // in all of a file's frames
};

#define PICTURE_FORMATS "BMP, PNG, JPEG, GIF, WebP or SVG"
#define DRAWING_PACKAGE_HINT "install the package oledsim-drawing, or build with -Ddrawing=enabled"

typedef struct {
    int width, height;
} picture_size_t;

typedef struct {
    int width, height;
    uint8_t *rgb; // three bytes a pixel, rows from the top left
} picture_t;

typedef struct {
    int width, height;
    uint8_t *rgba; // four bytes a pixel; the colours are not multiplied by the alpha
} rgba_picture_t;

picture_t picture_create(int width, int height);   // black
void picture_free(picture_t *picture);             // takes a zeroed picture
rgba_picture_t rgba_create(int width, int height); // transparent
void rgba_free(rgba_picture_t *picture);           // takes a zeroed picture

// A file's one picture, or its first frame. Transparency is laid over black.
bool picture_load(picture_t *picture, const char *path, problem_t *problem);

// The same, but refuses any other size, naming both.
bool picture_load_sized(picture_t *picture, const char *path, int width, int height,
                        problem_t *problem);

// The same, scaled as by picture_reader_fit_screen().
bool picture_load_fitted(picture_t *picture, const char *path, const screen_t *screen, fit_t fit,
                         problem_t *problem);

// BMP if the name ends in .bmp, else PNG. It makes the file's folders.
bool picture_save(const picture_t *picture, const char *path, problem_t *problem);

// The size that keeps a picture's proportions in a box whose pixels have the shape of `pixel`.
picture_size_t picture_fitted_size(picture_size_t size, picture_size_t box, picture_size_t pixel,
                                   fit_t fit);

// Scales to fit inside a panel whose pixels have this shape, centred on black.
picture_t picture_fit(const picture_t *picture, int width, int height, int pixel_width,
                      int pixel_height);

// The same for a screen, in place. A picture of the screen's own size was drawn for its pixels,
// whatever their shape, and stays as it is.
void picture_scale_to_screen(picture_t *picture, const screen_t *screen, fit_t fit);

// Whether a file that starts with these bytes is in a format that is read.
enum { PICTURE_HEAD_SIZE = 16 << 10 };
bool picture_is_recognised(const buffer_t *head);

// Reads a file's frames one at a time, each whole, as a browser shows them. A still picture is one
// frame. The content tells the format. Damage that a browser gets past is told in a notice.
typedef struct picture_reader picture_reader_t;

typedef enum { FRAME_READ, FRAME_NONE_LEFT, FRAME_FAILED } frame_status_t;

// Gives the size of every frame, and decodes nothing yet.
picture_reader_t *picture_reader_open(const char *path, int *width, int *height,
                                      problem_t *problem);

// The same from memory. It takes over `content`, and `name` stands for it in problems.
picture_reader_t *picture_reader_take(const char *name, buffer_t *content, int *width, int *height,
                                      problem_t *problem);
void picture_reader_close(picture_reader_t *reader); // takes NULL

bool picture_reader_is_drawing(const picture_reader_t *reader); // an SVG, good at any size

// Before the first frame: makes frames come at this size, whatever its proportions. An SVG is
// drawn at it, and other pictures are scaled.
void picture_reader_resize(picture_reader_t *reader, int width, int height);

// The same at a screen's size, centred and in proportion, unless they have that size already.
void picture_reader_fit_screen(picture_reader_t *reader, const screen_t *screen, fit_t fit);

// Before the first frame: makes an animated PNG give only the picture that it holds for programs
// that play none. Returns whether it is one.
bool picture_reader_skip_png_frames(picture_reader_t *reader);

// The caller frees the frame. The first call never gives FRAME_NONE_LEFT.
frame_status_t picture_reader_next(picture_reader_t *reader, picture_t *frame, problem_t *problem);
frame_status_t picture_reader_next_rgba(picture_reader_t *reader, rgba_picture_t *frame,
                                        problem_t *problem);

// How long the frame just read stays; browsers make 100 ms of 10 or less. 0 if the format has no
// delays, but a GIF of one frame has one.
int picture_reader_delay_ms(const picture_reader_t *reader);
int picture_reader_plays(const picture_reader_t *reader); // how often it runs; 0 is for ever

// Whether every pixel of the frame just read had one colour and was opaque, before any scaling.
bool picture_reader_was_plain(const picture_reader_t *reader);
