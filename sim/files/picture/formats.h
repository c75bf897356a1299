// The file formats, for use inside sim/files/picture. Problems say what is wrong, without the
// file's name.
#pragma once

#include "sim/files/picture/picture.h"

// A picture at the size `scaled`, centred on a canvas that may cut it off.
typedef struct {
    picture_size_t scaled, canvas;
} framing_t;

// One file on its way to becoming frames.
typedef struct {
    char *name;
    buffer_t file;
    const void *module;    // the table of the format's module, if it has one
    void *state;           // the format's own
    int64_t width, height; // as stored; they may be anything
    int orientation;       // Exif's 1 to 8, or 0; from 5 up, rows are stored as columns
    bool has_frames;       // else it is decoded once
    int plays, delay_ms;
    int64_t frames_read;
    framing_t framing;
} decoding_t;

typedef struct {
    const char *name;
    const char *module, *if_absent;
    bool is_drawing; // it does the framing itself
    bool (*recognise)(const buffer_t *head);
    bool (*measure)(decoding_t *decoding, problem_t *problem); // decodes no pixels
    // Fills a transparent frame of the measured size, or for a drawing of the canvas's.
    frame_status_t (*next)(decoding_t *decoding, rgba_picture_t *frame, problem_t *problem);
    void (*close)(decoding_t *decoding); // frees a state that is not NULL
} format_t;

extern const format_t bmp_format, png_format, jpeg_format, gif_format, webp_format, svg_format;

void bmp_encode(const picture_t *picture, buffer_t *out);
bool png_encode(const picture_t *picture, buffer_t *out, problem_t *problem);

// A plain PNG of the frame's size.
bool png_decode(const buffer_t *file, rgba_picture_t *frame, problem_t *problem);

// What libpng leaves out: the orientation, and an animation's frames.
void png_read_extras(decoding_t *decoding);
frame_status_t apng_next(decoding_t *decoding, rgba_picture_t *frame, problem_t *problem);
void apng_close(decoding_t *decoding);

int exif_orientation(const uint8_t *exif, size_t size); // 0 if it gives none
void rgba_turn_upright(rgba_picture_t *picture, int orientation);

framing_t framing_for_screen(picture_size_t size, const screen_t *screen, fit_t fit);

// These work in place.
void picture_frame(picture_t *picture, framing_t framing);
void rgba_frame(rgba_picture_t *picture, framing_t framing);
void rgba_divide_by_alpha(rgba_picture_t *picture);

#define ENDS_EARLY "it ends too soon"

static inline size_t rgba_size(const rgba_picture_t *picture)
{
    return (size_t)picture->width * (size_t)picture->height * 4;
}

static inline uint8_t *rgba_at(const rgba_picture_t *picture, size_t x, size_t y)
{
    return picture->rgba + (y * (size_t)picture->width + x) * 4;
}

// Turns four bytes a pixel into three. Both may start at the same place.
void lay_over_black(const uint8_t *rgba, size_t count, uint8_t *rgb);

// An unsigned number of up to four bytes.
uint32_t read_number(const uint8_t *bytes, size_t size, bool big_endian);

bool has_text_at(const buffer_t *file, size_t offset, const char *text);
