// The file formats, for use inside sim/files/picture. Problems say what is wrong, without the
// file's name.
#pragma once

#include "sim/files/picture/picture.h"

// Reads only the header. The size may be anything.
typedef bool picture_measure_t(const buffer_t *file, int64_t *width, int64_t *height,
                               problem_t *problem);

// Fills a picture that already has the measured size.
typedef bool picture_decode_t(const buffer_t *file, picture_t *picture, problem_t *problem);

picture_measure_t bmp_measure, png_measure, jpeg_measure, gif_measure;
picture_decode_t bmp_decode, png_decode, jpeg_decode;

void bmp_encode(const picture_t *picture, buffer_t *out);
bool png_encode(const picture_t *picture, buffer_t *out, problem_t *problem);

typedef struct gif gif_t;
gif_t *gif_open(const buffer_t *file, problem_t *problem); // `file` must outlive it
frame_status_t gif_next(gif_t *gif, picture_t *frame, problem_t *problem);
void gif_close(gif_t *gif); // takes NULL

#define ENDS_EARLY "it ends too soon"

// Turns four bytes a pixel into three.
void lay_over_black(const uint8_t *rgba, size_t count, uint8_t *rgb);

// An unsigned number of up to four bytes.
uint32_t read_number(const uint8_t *bytes, size_t size, bool big_endian);
