// A looping GIF, built in memory. Each frame holds only the pixels that changed, in a palette of
// its own.
#pragma once

#include "ui/painter.h"

typedef struct gif gif_t;

gif_t *gif_create(int width, int height);
void gif_destroy(gif_t *gif);

// Adds a frame at `time`, which counts from the first, unless nothing inside `area` changed.
// A frame lasts at least 20 ms, and the next must come within 655 s.
void gif_add(gif_t *gif, const image_t *image, box_t area, nanos_t time);

size_t gif_size(const gif_t *gif); // in bytes

// Writes a whole file of the frames so far, the last of them lasting until `time`.
bool gif_save(gif_t *gif, const char *path, nanos_t time, problem_t *problem);
