// Buttons' icons, as strokes on a grid of 16 by 16.
#include <stdlib.h>

#include "ui/draw/draw.h"

// M x y moves, L x y draws a line, A x y radius from to draws an arc (in degrees, clockwise from
// the right), Z closes the figure, and F fills all so far.
static const char grid_icon[] = "M2.5 2.5 L13.5 2.5 L13.5 13.5 L2.5 13.5 Z M6.2 2.5 L6.2 13.5 M9.8 "
                                "2.5 L9.8 13.5 M2.5 6.2 L13.5 6.2 M2.5 9.8 L13.5 9.8";
static const char corners_icon[] = "M2.5 6 L2.5 2.5 L6 2.5 M10 2.5 L13.5 2.5 L13.5 6 M13.5 10 "
                                   "L13.5 13.5 L10 13.5 M6 13.5 L2.5 13.5 L2.5 10";
static const char camera_icon[] =
    "M1.5 4.5 L4.5 4.5 L6 2.5 L10 2.5 L11.5 4.5 L14.5 4.5 L14.5 13.5 L1.5 13.5 Z A8 8.7 2.4 0 360";

static const char *const icons[ACTION_COUNT] = {
    [ACTION_PAUSE] = "M5.5 3.5 L5.5 12.5 M10.5 3.5 L10.5 12.5",
    [ACTION_SLOWER] = "M4 8 L12 8",
    [ACTION_FASTER] = "M4 8 L12 8 M8 4 L8 12",
    [ACTION_HELP] = "A8 11.3 .9 0 360 F A8 8 6.5 0 360 A8 6.4 1.9 190 420 L8 8.9",
    [ACTION_INSPECTOR] = "M1.5 2.5 L14.5 2.5 L14.5 13.5 L1.5 13.5 Z M9.5 2.5 L9.5 13.5",
    [ACTION_PRESENT] = "M1.5 2.5 L14.5 2.5 L14.5 10.5 L1.5 10.5 Z M5 14 L8 10.5 L11 14",
    [ACTION_GRID] = grid_icon,
    [ACTION_MUTE] = "M1.5 6 L4 6 L7.5 3 L7.5 13 L4 10 L1.5 10 Z",
    [ACTION_RECORD] = "A8 8 3.2 0 360 F A8 8 6.5 0 360",
    [ACTION_FULL_SCREEN] = corners_icon,
    [ACTION_SCREENSHOT] = camera_icon,
    [ACTION_POWER_CYCLE] = "A8 8.7 5 -50 230 M8 2.3 L8 8",
    [ACTION_PLUG] = "A8 7.5 4 0 180 L4 5.5 L12 5.5 Z M6 2 L6 5.5 M10 2 L10 5.5 M8 11.5 L8 14",
    [ACTION_CARD] = "M8 3 L13 9.5 L3 9.5 Z M3 12.5 L13 12.5",
};

static const char resume_icon[] = "M4.5 2.5 L13.5 8 L4.5 13.5 Z F";
static const char muted_mark[] = "M10.5 6 L14.5 10 M14.5 6 L10.5 10";
static const char soft_mark[] = "A7.5 8 3.5 -40 40";
static const char loud_mark[] = "A7.5 8 3.5 -40 40 A7.5 8 6.5 -45 45";

static void stroke(cairo_t *cairo, const char *path)
{
    while (*path) {
        char verb = *path++, *end = NULL;
        double n[5];
        for (int i = 0; i < 5; i++, path = end)
            n[i] = strtod(path, &end);
        if (verb == 'M') {
            cairo_move_to(cairo, n[0], n[1]);
        } else if (verb == 'L') {
            cairo_line_to(cairo, n[0], n[1]);
        } else if (verb == 'A') {
            cairo_new_sub_path(cairo);
            cairo_arc(cairo, n[0], n[1], n[2], n[3] * M_PI / 180, n[4] * M_PI / 180);
        } else if (verb == 'Z') {
            cairo_close_path(cairo);
        } else if (verb == 'F') {
            cairo_fill(cairo);
        }
    }
    cairo_stroke(cairo);
}

static const char *volume_mark(const controls_t *controls)
{
    if (controls->muted || controls->volume == 0)
        return muted_mark;
    return controls->volume < VOLUME_STEPS / 2 ? soft_mark : loud_mark;
}

void draw_icon(const drawing_t *drawing, const part_t *button, unsigned look, colour_t colour)
{
    const canvas_t *canvas = &drawing->canvas;
    cairo_t *cairo = canvas->cairo;
    box_t box = box_centred(button->box, points(canvas, 16), points(canvas, 16));
    cairo_save(cairo);
    cairo_translate(cairo, box.x, box.y);
    cairo_scale(cairo, canvas->zoom, canvas->zoom);
    cairo_set_line_width(cairo, button->action == ACTION_PAUSE ? 2 : 1.25);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    canvas_colour(canvas, colour);
    stroke(cairo,
           button->action == ACTION_PAUSE && look & LOOK_ON ? resume_icon : icons[button->action]);
    if (button->action == ACTION_MUTE)
        stroke(cairo, volume_mark(drawing->controls));
    cairo_restore(cairo);
}
