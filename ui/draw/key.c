// A key: its socket, its cap, and the screen inside.
#include <string.h>

#include "ui/draw/draw.h"
#include "ui/figure.h"
#include "ui/link/tint.h"

static const screen_t *screen_of(const drawing_t *drawing, const part_t *key)
{
    return &drawing->scene->units[key->unit].spec->screens[key->screen];
}

static uint32_t darken(uint32_t pixel, uint32_t sixteenths)
{
    return ((pixel & 0xFF00FF) * sixteenths >> 4 & 0xFF00FF) |
           ((pixel & 0x00FF00) * sixteenths >> 4 & 0x00FF00);
}

// One axis of a screen's pixel: its size, and how much of that the grid takes.
typedef struct {
    int size, gap;
} cell_t;

static cell_t cell_for(int size, bool grid)
{
    return (cell_t){size, grid && size > 1 ? larger(1, size / 5) : 0};
}

// Fills `count` window pixels, starting `skipped` into the screen's row.
static void stretch_row(uint32_t *out, int skipped, int count, const uint8_t *rgb, uint32_t tint,
                        cell_t cell, bool in_gap)
{
    uint32_t gap_light = cell.size > 3 ? 8 : 11; // a gap that takes more must be fainter
    rgb += skipped / cell.size * 3;
    for (int phase = skipped % cell.size; count > 0; phase = 0, rgb += 3) {
        uint32_t lit = tinted(rgb, tint), dark = darken(lit, gap_light);
        for (; phase < cell.size && count > 0; phase++, count--)
            *out++ = in_gap || phase >= cell.size - cell.gap ? dark : lit;
    }
}

// The screen's row under the middle of a line of window pixels. Where pixels are tall, some rows
// take a line more than others.
static int row_at(const screen_t *screen, box_t place, int y)
{
    return (2 * (y - place.y) + 1) * screen->height / (2 * place.h);
}

// Written straight to the surface, so that no filter touches the colours.
static void draw_pixels(const drawing_t *drawing, const part_t *key, box_t place)
{
    const screen_t *screen = screen_of(drawing, key);
    const uint8_t *rgb = drawing->scene->units[key->unit].screens[key->screen].rgb;
    cell_t across = cell_for(place.w / screen->width, drawing->controls->grid);
    cell_t down = cell_for(place.h / screen->height, drawing->controls->grid);
    box_t shown = box_overlap(place, drawing->canvas.clip);
    if (shown.w == 0)
        return;

    cairo_surface_t *surface = cairo_get_target(drawing->canvas.cairo);
    cairo_surface_flush(surface);
    ptrdiff_t stride = cairo_image_surface_get_stride(surface) / 4;
    uint32_t *pixels = (uint32_t *)(void *)cairo_image_surface_get_data(surface);
    int last_row = -1;
    bool last_in_gap = false;
    for (int y = shown.y; y < shown.y + shown.h; y++) {
        uint32_t *out = pixels + y * stride + shown.x;
        int row = row_at(screen, place, y);
        bool in_gap = row_at(screen, place, y + down.gap) != row;
        if (row == last_row && in_gap == last_in_gap)
            memcpy(out, out - stride, (size_t)shown.w * sizeof *out);
        else
            stretch_row(out, shown.x - place.x, shown.w, rgb + row * screen->width * 3,
                        screen->tint, across, in_gap);
        last_row = row;
        last_in_gap = in_gap;
    }
    cairo_surface_mark_dirty(surface);
}

box_t key_pixels(const part_t *key, unsigned look)
{
    return box_moved(key->pixels, 0, look & LOOK_ON ? KEY_TRAVEL * key->scale : 0);
}

void draw_socket(const drawing_t *drawing, const part_t *key)
{
    const canvas_t *canvas = &drawing->canvas;
    double radius = (screen_of(drawing, key)->has_key ? 8 : 2) * key->scale;
    canvas_fill(canvas, box_moved(key->box, 0, larger(1, key->scale / 2)), radius, LIGHT(22));
    canvas_fill(canvas, key->box, radius, 0x08090B);
}

static void draw_cap(const canvas_t *canvas, const part_t *key, unsigned look)
{
    int scale = key->scale;
    double radius = 6 * scale;
    bool down = look & LOOK_ON;
    box_t face = box_inset(key_pixels(key, look), -KEY_RIM * scale), wall = face;
    wall.h += (KEY_WALL - (down ? KEY_TRAVEL : 0)) * scale;
    if (down) {
        colour_t ring = look & LOOK_LATCHED ? COLOUR_WARNING : COLOUR_ACCENT;
        canvas_edge(canvas, key->box, 8 * scale, 1.2 * scale + 0.3, ring, ring);
    }
    canvas_fill(canvas, wall, radius, 0x16181C);
    canvas_edge(canvas, wall, radius, larger(1, scale / 2), LIGHT(0), LIGHT(7));
    if (down)
        canvas_shade(canvas, face, radius, 0x1C1F24, 0x23262C);
    else if (look & LOOK_HOVERED)
        canvas_shade(canvas, face, radius, 0x565C67, 0x33373F);
    else
        canvas_shade(canvas, face, radius, 0x464B54, 0x2A2D34);
    canvas_edge(canvas, face, radius, larger(1, scale / 2), LIGHT(down ? 8 : 34), LIGHT(8));
}

void draw_key_body(const drawing_t *drawing, const part_t *key, unsigned look)
{
    const canvas_t *canvas = &drawing->canvas;
    int scale = key->scale;
    box_t glass = box_inset(key_pixels(key, look), -3 * scale);
    if (screen_of(drawing, key)->has_key)
        draw_cap(canvas, key, look);
    else
        canvas_shade(canvas, box_inset(key->box, scale), scale, 0x2B2F36, 0x16181C);
    canvas_fill(canvas, glass, 2.5 * scale, 0x030304);
    canvas_edge(canvas, glass, 2.5 * scale, larger(1, scale / 2), SHADE(60), LIGHT(14));
}

void draw_key(const drawing_t *drawing, const part_t *key, unsigned look)
{
    box_t pixels = key_pixels(key, look);
    if (!box_covers(pixels, drawing->canvas.clip))
        draw_key_body(drawing, key, look);
    draw_pixels(drawing, key, pixels);
}
