// Scaling by area: each new pixel is the mean of the part of the picture that it covers.
#include "sim/files/picture/picture.h"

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

static void average(const picture_t *picture, scale_t across, scale_t down, int x, int y,
                    uint8_t *out)
{
    int64_t sums[3] = {0}, area = across.from * down.from;
    for (int64_t row = y * down.from / down.to; overlap(down, row, y) > 0; row++) {
        for (int64_t column = x * across.from / across.to; overlap(across, column, x) > 0;
             column++) {
            int64_t weight = overlap(down, row, y) * overlap(across, column, x);
            for (int channel = 0; channel < 3; channel++)
                sums[channel] += weight * picture->rgb[(row * across.from + column) * 3 + channel];
        }
    }
    for (int channel = 0; channel < 3; channel++)
        out[channel] = (uint8_t)((sums[channel] + area / 2) / area);
}

static int64_t rounded_ratio(int64_t top, int64_t bottom)
{
    int64_t ratio = (top + bottom / 2) / bottom;
    return ratio < 1 ? 1 : ratio;
}

picture_t picture_fit(const picture_t *picture, int width, int height, int pixel_width,
                      int pixel_height)
{
    // The picture's proportions, counted in the panel's pixels.
    int64_t wide = (int64_t)picture->width * pixel_height;
    int64_t tall = (int64_t)picture->height * pixel_width;
    scale_t across = {picture->width, width}, down = {picture->height, height};
    if (wide * height > tall * width)
        down.to = rounded_ratio(tall * width, wide);
    else
        across.to = rounded_ratio(wide * height, tall);

    picture_t fitted = picture_create(width, height);
    int64_t left = (width - across.to) / 2, top = (height - down.to) / 2;
    for (int y = 0; y < down.to; y++) {
        for (int x = 0; x < across.to; x++)
            average(picture, across, down, x, y, fitted.rgb + ((top + y) * width + left + x) * 3);
    }
    return fitted;
}

void picture_fit_screen(picture_t *picture, const screen_t *screen)
{
    if (picture->width == screen->width && picture->height == screen->height)
        return;
    picture_t fitted = picture_fit(picture, screen->width, screen->height, screen->pixel_width_um,
                                   screen->pixel_height_um);
    picture_free(picture);
    *picture = fitted;
}
