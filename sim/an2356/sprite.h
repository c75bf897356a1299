// The note's sprites, which its bmp.exe makes: a window and its pixels, from the bottom row up.
#pragma once

#include "sim/an2356/array.h"
#include "sim/files/picture/picture.h"

enum { SPRITE_PANEL_WIDTH = 96, SPRITE_PANEL_HEIGHT = 48 };

// The lower-left corner. X counts pairs of pixels.
typedef struct {
    int x, y;
} sprite_place_t;

// An odd width gains a black column. It must fit the chip's RAM, which is larger than the panel.
bool sprite_write(const picture_t *picture, sprite_place_t place, const char *name,
                  array_writer_t *writer, problem_t *problem);

bool sprite_decode(const buffer_t *bytes, picture_t *picture, sprite_place_t *place,
                   problem_t *problem);
