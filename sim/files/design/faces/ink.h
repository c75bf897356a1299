// What is done to a face's layers: tinting, laying one on another, and doing without greys.
#pragma once

#include "sim/files/picture/picture.h"

enum { BLACK_INK = 0x000000, WHITE_INK = 0xFFFFFF };

int ink_brightness(int color);            // 0 to 255
int ink_that_shows(int ground);           // black or white
bool ink_is_faint(int color, int ground); // too near in brightness to be read without colour

void ink_fill(picture_t *canvas, int color);
void ink_lay(picture_t *canvas, const rgba_picture_t *layer, int left, int top);

// The colour of all that is not transparent, or -1 if there are several.
int ink_sole_color(const rgba_picture_t *layer);

// True if it has transparent parts, and the rest cannot be told from the ground.
bool ink_is_lost_on(const rgba_picture_t *layer, int ground);

// Keeps the shape alone. In a layer with no transparency, the shape is what differs from its
// corner.
void ink_tint(rgba_picture_t *layer, int color);

// For a panel with no greys. A layer becomes a shape in the ink that shows on the ground.
void ink_make_bilevel(picture_t *canvas);
void ink_make_layer_bilevel(rgba_picture_t *layer, int ground);
