// Scaling by area: each new pixel is the mean of the part of the picture that it covers.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/files/picture/formats.h"

// Along one side, a source pixel is `to` units long and a new pixel is `from` units long.
typedef struct {
    int64_t from, to;
} scale_t;

static int64_t overlap(scale_t scale, int64_t source, int64_t target)
{
    int64_t source_start = source * scale.to, target_start = target * scale.from;
    int64_t source_end = source_start + scale.to, target_end = target_start + scale.from;
    return (source_end < target_end ? source_end : target_end) -
           (source_start > target_start ? source_start : target_start);
}

static void average(const uint8_t *pixels, int channels, scale_t across, scale_t down, int x, int y,
                    uint8_t *out)
{
    int64_t sums[4] = {0}, area = across.from * down.from;
    for (int64_t row = y * down.from / down.to; overlap(down, row, y) > 0; row++) {
        for (int64_t column = x * across.from / across.to; overlap(across, column, x) > 0;
             column++) {
            int64_t weight = overlap(down, row, y) * overlap(across, column, x);
            for (int channel = 0; channel < channels; channel++)
                sums[channel] += weight * pixels[(row * across.from + column) * channels + channel];
        }
    }
    for (int channel = 0; channel < channels; channel++)
        out[channel] = (uint8_t)((sums[channel] + area / 2) / area);
}

// New pixels for the canvas, zero where the picture does not reach.
static uint8_t *scale(const uint8_t *pixels, int channels, picture_size_t size, framing_t framing)
{
    picture_size_t scaled = framing.scaled, canvas = framing.canvas;
    scale_t across = {size.width, scaled.width}, down = {size.height, scaled.height};
    int left = (canvas.width - scaled.width) / 2, top = (canvas.height - scaled.height) / 2;
    uint8_t *framed = allocate((size_t)canvas.width * (size_t)canvas.height, (size_t)channels);
    uint8_t *out = framed;
    for (int y = -top; y < canvas.height - top; y++) {
        for (int x = -left; x < canvas.width - left; x++, out += channels) {
            if (x >= 0 && x < scaled.width && y >= 0 && y < scaled.height)
                average(pixels, channels, across, down, x, y, out);
        }
    }
    return framed;
}

static int rounded_ratio(int64_t top, int64_t bottom)
{
    int64_t ratio = (top + bottom / 2) / bottom;
    return ratio < 1 ? 1 : (int)ratio;
}

picture_size_t picture_fitted_size(picture_size_t size, picture_size_t box, picture_size_t pixel,
                                   fit_t fit)
{
    // The picture's proportions, counted in the panel's pixels.
    int64_t wide = (int64_t)size.width * pixel.height, tall = (int64_t)size.height * pixel.width;
    if ((wide * box.height > tall * box.width) != (fit == FIT_FILL))
        return (picture_size_t){box.width, rounded_ratio(tall * box.width, wide)};
    return (picture_size_t){rounded_ratio(wide * box.height, tall), box.height};
}

void picture_frame(picture_t *picture, framing_t framing)
{
    uint8_t *rgb =
        scale(picture->rgb, 3, (picture_size_t){picture->width, picture->height}, framing);
    picture_free(picture);
    *picture = (picture_t){framing.canvas.width, framing.canvas.height, rgb};
}

void rgba_divide_by_alpha(rgba_picture_t *picture)
{
    for (uint8_t *pixel = picture->rgba; pixel < picture->rgba + rgba_size(picture); pixel += 4) {
        for (int channel = 0, alpha = pixel[3]; channel < 3 && alpha > 0; channel++)
            pixel[channel] =
                (uint8_t)(pixel[channel] >= alpha ? 255
                                                  : (pixel[channel] * 255 + alpha / 2) / alpha);
    }
}

// Colours are weighted by their alpha, or those of unseen pixels would show at the edges.
void rgba_frame(rgba_picture_t *picture, framing_t framing)
{
    for (size_t at = 0; at < rgba_size(picture); at += 4)
        lay_over_black(picture->rgba + at, 1, picture->rgba + at);
    uint8_t *rgba =
        scale(picture->rgba, 4, (picture_size_t){picture->width, picture->height}, framing);
    rgba_free(picture);
    *picture = (rgba_picture_t){framing.canvas.width, framing.canvas.height, rgba};
    rgba_divide_by_alpha(picture);
}

picture_t picture_fit(const picture_t *picture, int width, int height, int pixel_width,
                      int pixel_height)
{
    picture_size_t size = {picture->width, picture->height}, box = {width, height};
    picture_size_t pixel = {pixel_width, pixel_height};
    framing_t framing = {picture_fitted_size(size, box, pixel, FIT_INSIDE), box};
    return (picture_t){width, height, scale(picture->rgb, 3, size, framing)};
}

framing_t framing_for_screen(picture_size_t size, const screen_t *screen, fit_t fit)
{
    picture_size_t box = {screen->width, screen->height};
    picture_size_t pixel = {screen->pixel_width_um, screen->pixel_height_um};
    bool suits = size.width == box.width && size.height == box.height;
    return (framing_t){suits ? size : picture_fitted_size(size, box, pixel, fit), box};
}

void picture_scale_to_screen(picture_t *picture, const screen_t *screen, fit_t fit)
{
    picture_frame(picture, framing_for_screen((picture_size_t){picture->width, picture->height},
                                              screen, fit));
}
