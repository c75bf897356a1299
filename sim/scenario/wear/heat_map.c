#include <stdio.h>
#include <string.h>

#include "devices/fonts/font.h"
#include "sim/base/memory.h"
#include "sim/scenario/wear/wear.h"

enum { MAP_WIDTH = 576, MARGIN = 16, LINE = 20, BAR_HEIGHT = 14, TICKS = 4, TICK_HEIGHT = 4 };

typedef struct {
    uint8_t rgb[3];
} colour_t;

typedef struct {
    char text[24];
} label_t;

static const colour_t ground = {{40, 42, 48}}, ink = {{230, 230, 230}};

// Its lightness only rises, so it reads in grey and with any colour vision.
static colour_t heat(double fraction)
{
    static const colour_t stops[] = {
        {{0, 0, 0}}, {{80, 20, 120}}, {{190, 50, 80}}, {{250, 145, 15}}, {{255, 255, 200}},
    };
    size_t spans = COUNT_OF(stops) - 1;
    double position = fraction * (double)spans;
    size_t low = fraction < 1 ? (size_t)position : spans - 1;
    colour_t colour;
    for (int i = 0; i < 3; i++) {
        int rise = stops[low + 1].rgb[i] - stops[low].rgb[i];
        colour.rgb[i] = (uint8_t)(stops[low].rgb[i] + rise * (position - (double)low) + 0.5);
    }
    return colour;
}

static double share_of_most(const wear_map_t *map, int pixel)
{
    return map->most > 0 ? map->seconds[pixel] / map->most : 0;
}

static void fill(picture_t *picture, int left, int top, int width, int height, colour_t colour)
{
    for (int y = top; y < top + height; y++) {
        for (int x = left; x < left + width && x < picture->width; x++)
            memcpy(picture->rgb + (size_t)(y * picture->width + x) * 3, colour.rgb, 3);
    }
}

static void draw_text(picture_t *picture, int left, int top, const char *text)
{
    const font_t *font = &font_8x16;
    for (; *text; text++, left += font->width) {
        for (int i = 0; i < font->width * font->height; i++) {
            if (font_pixel(font, (uint8_t)*text, i % font->width, i / font->width))
                fill(picture, left + i % font->width, top + i / font->width, 1, 1, ink);
        }
    }
}

// In the unit that suits `scale`.
static label_t time_label(double seconds, double scale)
{
    double unit = scale >= 3600 ? 3600 : scale >= 120 ? 60 : 1;
    label_t label;
    snprintf(label.text, sizeof label.text, "%.4g %s", seconds / unit,
             scale >= 3600  ? "h"
             : scale >= 120 ? "min"
                            : "s");
    return label;
}

static void draw_scale(picture_t *picture, int top, double most)
{
    int width = picture->width - 2 * MARGIN;
    for (int x = 0; x < width; x++)
        fill(picture, MARGIN + x, top, 1, BAR_HEIGHT, heat((double)x / (width - 1)));
    for (int tick = 0; tick <= (most > 0 ? TICKS : 0); tick++) {
        label_t label = time_label(most * tick / TICKS, most);
        int x = MARGIN + (width - 1) * tick / TICKS;
        int length = (int)strlen(label.text) * font_8x16.width;
        int overhang = tick == 0 ? 0 : tick == TICKS ? length : length / 2;
        fill(picture, x, top + BAR_HEIGHT, 1, TICK_HEIGHT, ink);
        draw_text(picture, x - overhang, top + BAR_HEIGHT + TICK_HEIGHT, label.text);
    }
}

picture_t wear_heat_map(const wear_map_t *map, const screen_t *screen, const char *name)
{
    int across = (MAP_WIDTH + map->width - 1) / map->width;
    int down =
        (across * screen->pixel_height_um + screen->pixel_width_um / 2) / screen->pixel_width_um;
    int map_top = MARGIN + LINE + MARGIN / 2, scale_top = map_top + map->height * down + MARGIN;
    picture_t picture = picture_create(map->width * across + 2 * MARGIN,
                                       scale_top + BAR_HEIGHT + TICK_HEIGHT + LINE + MARGIN / 2);
    fill(&picture, 0, 0, picture.width, picture.height, ground);

    char caption[128];
    double watched = (double)map->watched / 1e9;
    snprintf(caption, sizeof caption, "%s: time at full brightness, of %s", name,
             time_label(watched, watched).text);
    draw_text(&picture, MARGIN, MARGIN, caption);
    for (int i = 0; i < map->width * map->height; i++)
        fill(&picture, MARGIN + i % map->width * across, map_top + i / map->width * down, across,
             down, heat(share_of_most(map, i)));
    draw_scale(&picture, scale_top, map->most);
    return picture;
}

picture_t wear_grey_map(const wear_map_t *map)
{
    picture_t picture = picture_create(map->width, map->height);
    for (int i = 0; i < map->width * map->height; i++)
        memset(picture.rgb + 3 * i, (int)(255 * share_of_most(map, i) + 0.5), 3);
    return picture;
}
