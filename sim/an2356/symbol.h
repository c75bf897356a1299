// The font format, for the library and for `convert`.
//
// The note gives a small symbol 5 bytes and a large one 14. Here they are its columns from the
// left, each a big-endian number whose high bit is the top pixel. A blank column follows on screen.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SYMBOL_FIRST = 0x20, SYMBOL_COUNT = 96 };

typedef struct {
    int width, height; // of its picture
    int columns;       // that are stored
} symbol_shape_t;

#define SYMBOL_SMALL ((symbol_shape_t){5, 8, 5})
#define SYMBOL_LARGE ((symbol_shape_t){8, 16, 7})

static inline size_t symbol_size(symbol_shape_t shape)
{
    return (size_t)(shape.columns * shape.height / 8);
}

// `y` counts from the top.
static inline bool symbol_pixel(symbol_shape_t shape, const uint8_t *symbol, int x, int y)
{
    return x < shape.columns && symbol[(x * shape.height + y) / 8] & 0x80 >> y % 8;
}

static inline void symbol_set_pixel(symbol_shape_t shape, uint8_t *symbol, int x, int y)
{
    symbol[(x * shape.height + y) / 8] |= (uint8_t)(0x80 >> y % 8);
}
