#include "sim/files/design/faces/ink.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum {
    HALF = 128,
    LEAST_CONTRAST = 80,
    SAME_COLOR = 24,     // how far a channel may be off, as after scaling or JPEG
    LEAST_RANGE = 24,    // of brightness, below which a picture counts as plain
    MIDDLE_PERCENT = 15, // with fewer middle tones than this, a picture is line art
    FAINTEST_LINE = 32,  // the level that a line needs to be kept
};

static int color_at(const uint8_t *pixel)
{
    return pixel[0] << 16 | pixel[1] << 8 | pixel[2];
}

static void set_color(uint8_t *pixel, int color)
{
    for (int channel = 0; channel < 3; channel++)
        pixel[channel] = (uint8_t)(color >> (16 - 8 * channel));
}

static size_t area(int width, int height)
{
    return (size_t)width * (size_t)height;
}

int ink_brightness(int color)
{
    return (77 * (color >> 16) + 150 * (color >> 8 & 0xFF) + 29 * (color & 0xFF)) >> 8;
}

int ink_that_shows(int ground)
{
    return ink_brightness(ground) >= HALF + 22 ? BLACK_INK : WHITE_INK;
}

bool ink_is_faint(int color, int ground)
{
    return abs(ink_brightness(color) - ink_brightness(ground)) < LEAST_CONTRAST;
}

void ink_fill(picture_t *canvas, int color)
{
    for (size_t i = 0; i < area(canvas->width, canvas->height); i++)
        set_color(canvas->rgb + i * 3, color);
}

void ink_lay(picture_t *canvas, const rgba_picture_t *layer, int left, int top)
{
    for (int y = top < 0 ? -top : 0; y < layer->height && top + y < canvas->height; y++) {
        for (int x = left < 0 ? -left : 0; x < layer->width && left + x < canvas->width; x++) {
            const uint8_t *from = layer->rgba + (area(layer->width, y) + (size_t)x) * 4;
            uint8_t *to = canvas->rgb + (area(canvas->width, top + y) + (size_t)(left + x)) * 3;
            for (int channel = 0; from[3] > 0 && channel < 3; channel++)
                to[channel] =
                    (uint8_t)((from[channel] * from[3] + to[channel] * (255 - from[3]) + 127) /
                              255);
        }
    }
}

static int distance(const uint8_t *a, const uint8_t *b)
{
    int most = 0;
    for (int channel = 0; channel < 3; channel++) {
        if (abs(a[channel] - b[channel]) > most)
            most = abs(a[channel] - b[channel]);
    }
    return most;
}

// Faint pixels are passed over, since their colours are coarse.
int ink_sole_color(const rgba_picture_t *layer)
{
    const uint8_t *first = NULL;
    for (size_t i = 0; i < area(layer->width, layer->height); i++) {
        const uint8_t *pixel = layer->rgba + i * 4;
        if (pixel[3] < HALF / 2)
            continue;
        first = first ? first : pixel;
        if (distance(first, pixel) > SAME_COLOR)
            return -1;
    }
    return first ? color_at(first) : BLACK_INK;
}

bool ink_is_lost_on(const rgba_picture_t *layer, int ground)
{
    uint8_t behind[3];
    set_color(behind, ground);
    bool is_opaque = true;
    for (size_t i = 0; i < area(layer->width, layer->height); i++) {
        const uint8_t *pixel = layer->rgba + i * 4;
        if (distance(behind, pixel) * pixel[3] > SAME_COLOR * 255)
            return false;
        is_opaque &= pixel[3] == 255;
    }
    return !is_opaque;
}

static void cut_out_ground(rgba_picture_t *layer)
{
    size_t count = area(layer->width, layer->height);
    int farthest = 0;
    for (size_t i = 0; i < count; i++) {
        if (layer->rgba[i * 4 + 3] < 255)
            return;
        if (distance(layer->rgba, layer->rgba + i * 4) > farthest)
            farthest = distance(layer->rgba, layer->rgba + i * 4);
    }
    for (size_t i = 0; farthest > SAME_COLOR && i < count; i++)
        layer->rgba[i * 4 + 3] =
            (uint8_t)(distance(layer->rgba, layer->rgba + i * 4) * 255 / farthest);
}

void ink_tint(rgba_picture_t *layer, int color)
{
    cut_out_ground(layer);
    for (size_t i = 0; i < area(layer->width, layer->height); i++)
        set_color(layer->rgba + i * 4, color);
}

// Spreads the levels over the whole range. True if many are then in the middle.
static bool stretch(uint8_t *levels, size_t count)
{
    int low = 255, high = 0;
    for (size_t i = 0; i < count; i++) {
        low = levels[i] < low ? levels[i] : low;
        high = levels[i] > high ? levels[i] : high;
    }
    size_t middle = 0;
    for (size_t i = 0; high - low >= LEAST_RANGE && i < count; i++) {
        levels[i] = (uint8_t)((levels[i] - low) * 255 / (high - low));
        middle += abs(levels[i] - HALF) < HALF * 2 / 3;
    }
    return middle * 100 > count * MIDDLE_PERCENT;
}

// The dither is ordered, so that the still parts of an animation do not shimmer.
static bool is_lit(int level, bool dithered, size_t index, int width)
{
    static const uint8_t order[4][4] = {
        {0, 8, 2, 10}, {12, 4, 14, 6}, {3, 11, 1, 9}, {15, 7, 13, 5}};
    return level >= (dithered
                         ? 38 + 12 * order[index / (size_t)width % 4][index % (size_t)width % 4]
                         : HALF);
}

void ink_make_bilevel(picture_t *canvas)
{
    size_t count = area(canvas->width, canvas->height);
    uint8_t *levels = allocate(count, 1);
    for (size_t i = 0; i < count; i++)
        levels[i] = (uint8_t)ink_brightness(color_at(canvas->rgb + i * 3));
    bool dithered = stretch(levels, count);
    for (size_t i = 0; i < count; i++)
        memset(canvas->rgb + i * 3, is_lit(levels[i], dithered, i, canvas->width) ? 255 : 0, 3);
    free(levels);
}

static bool is_crest(int before, int level, int after)
{
    return level >= FAINTEST_LINE && level > before && level >= after &&
           (before < level / 2 || after < level / 2);
}

// A line that is thinner than a pixel, or lies between two, reaches half brightness in neither.
static bool is_on_thin_line(const rgba_picture_t *layer, const uint8_t *levels, int x, int y)
{
    const uint8_t *at = levels + area(layer->width, y) + x;
    int row = layer->width;
    return is_crest(x > 0 ? at[-1] : 0, *at, x + 1 < row ? at[1] : 0) ||
           is_crest(y > 0 ? at[-row] : 0, *at, y + 1 < layer->height ? at[row] : 0);
}

// What lies outside a layer counts as its corner does, so that an opaque one gets no frame.
static bool is_solid(const rgba_picture_t *layer, int x, int y)
{
    bool is_inside = x >= 0 && x < layer->width && y >= 0 && y < layer->height;
    return layer->rgba[(is_inside ? area(layer->width, y) + (size_t)x : 0) * 4 + 3] >= HALF;
}

// The outline keeps a shape whose colour is too near the ground's, such as a red emoji on black.
static bool is_on_outline(const rgba_picture_t *layer, int x, int y)
{
    return is_solid(layer, x, y) && !(is_solid(layer, x - 1, y) && is_solid(layer, x + 1, y) &&
                                      is_solid(layer, x, y - 1) && is_solid(layer, x, y + 1));
}

void ink_make_layer_bilevel(rgba_picture_t *layer, int ground)
{
    size_t count = area(layer->width, layer->height);
    uint8_t *levels = allocate(count, 1);
    bool is_shape = ink_sole_color(layer) >= 0;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *pixel = layer->rgba + i * 4;
        int contrast = abs(ink_brightness(color_at(pixel)) - ink_brightness(ground));
        levels[i] = (uint8_t)((is_shape ? 255 : contrast) * pixel[3] / 255);
    }
    bool dithered = stretch(levels, count) && !is_shape;
    bool *inked = allocate(count, sizeof *inked);
    for (size_t i = 0; i < count; i++) {
        int x = (int)(i % (size_t)layer->width), y = (int)(i / (size_t)layer->width);
        inked[i] = is_lit(levels[i], dithered, i, layer->width) || is_on_outline(layer, x, y) ||
                   (!dithered && is_on_thin_line(layer, levels, x, y));
    }
    for (size_t i = 0; i < count; i++) {
        set_color(layer->rgba + i * 4, ink_that_shows(ground));
        layer->rgba[i * 4 + 3] = inked[i] ? 255 : 0;
    }
    free(inked);
    free(levels);
}
