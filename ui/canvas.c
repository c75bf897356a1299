#include "ui/canvas.h"

void canvas_clip(canvas_t *canvas, box_t clip)
{
    canvas->clip = clip;
    cairo_reset_clip(canvas->cairo);
    cairo_rectangle(canvas->cairo, clip.x, clip.y, clip.w, clip.h);
    cairo_clip(canvas->cairo);
}

static double channel(colour_t colour, int shift)
{
    return (colour >> shift & 0xFF) / 255.0;
}

void canvas_colour(const canvas_t *canvas, colour_t colour)
{
    cairo_set_source_rgba(canvas->cairo, channel(colour, 16), channel(colour, 8),
                          channel(colour, 0), 1 - channel(colour, 24));
}

static void set_gradient(const canvas_t *canvas, box_t box, colour_t top, colour_t bottom)
{
    if (top == bottom) {
        canvas_colour(canvas, top);
        return;
    }
    cairo_pattern_t *gradient = cairo_pattern_create_linear(0, box.y, 0, box.y + box.h);
    for (int end = 0; end < 2; end++) {
        colour_t colour = end ? bottom : top;
        cairo_pattern_add_color_stop_rgba(gradient, end, channel(colour, 16), channel(colour, 8),
                                          channel(colour, 0), 1 - channel(colour, 24));
    }
    cairo_set_source(canvas->cairo, gradient);
    cairo_pattern_destroy(gradient);
}

static void trace(cairo_t *cairo, box_t box, double inset, double radius)
{
    radius = fmax(0, fmin(radius, smaller(box.w, box.h) / 2.0) - inset);
    double left = box.x + inset + radius, right = box.x + box.w - inset - radius;
    double top = box.y + inset + radius, bottom = box.y + box.h - inset - radius;
    cairo_new_sub_path(cairo);
    cairo_arc(cairo, right, top, radius, -M_PI_2, 0);
    cairo_arc(cairo, right, bottom, radius, 0, M_PI_2);
    cairo_arc(cairo, left, bottom, radius, M_PI_2, M_PI);
    cairo_arc(cairo, left, top, radius, M_PI, 3 * M_PI_2);
    cairo_close_path(cairo);
}

void canvas_shade(const canvas_t *canvas, box_t box, double radius, colour_t top, colour_t bottom)
{
    if (!boxes_meet(box, canvas->clip))
        return;
    set_gradient(canvas, box, top, bottom);
    trace(canvas->cairo, box, 0, radius);
    cairo_fill(canvas->cairo);
}

void canvas_fill(const canvas_t *canvas, box_t box, double radius, colour_t colour)
{
    canvas_shade(canvas, box, radius, colour, colour);
}

void canvas_edge(const canvas_t *canvas, box_t box, double radius, double width, colour_t top,
                 colour_t bottom)
{
    if (!boxes_meet(box, canvas->clip))
        return;
    set_gradient(canvas, box, top, bottom);
    trace(canvas->cairo, box, width / 2, radius);
    cairo_set_line_width(canvas->cairo, width);
    cairo_stroke(canvas->cairo);
}

// Layers that widen stand in for a blur. The light is above.
void canvas_shadow(const canvas_t *canvas, box_t box, double radius, int reach)
{
    int layers = smaller(reach, 10);
    for (int i = 1; i <= layers; i++) {
        int spread = reach * i / layers;
        canvas_fill(canvas, box_moved(box_inset(box, reach / 4 - spread), 0, reach / 3),
                    radius + spread, SHADE(2 + 70 * (layers - i) / (layers * layers)));
    }
}

void canvas_disc(const canvas_t *canvas, double x, double y, double radius, colour_t colour)
{
    canvas_colour(canvas, colour);
    cairo_new_sub_path(canvas->cairo);
    cairo_arc(canvas->cairo, x, y, radius, 0, 2 * M_PI);
    cairo_fill(canvas->cairo);
}
