#include "sim/files/picture/svg_module.h"

#include <librsvg/rsvg.h>
#include <stdio.h>
#include <string.h>

#include "sim/files/disk/module.h"

enum { CSS_DOTS_PER_INCH = 96 };

struct svg {
    RsvgHandle *handle;
    RsvgRectangle page;
};

static bool refuse(GError *error, problem_t *problem)
{
    snprintf(problem->text, sizeof problem->text, "%.300s",
             error ? g_strchomp(error->message) : "it cannot be drawn");
    g_clear_error(&error);
    return false;
}

// Its width and height; else its view box; else as far as it draws.
static RsvgRectangle find_page(RsvgHandle *handle)
{
    RsvgRectangle page = {0}, box = {0};
    if (rsvg_handle_get_intrinsic_size_in_pixels(handle, &page.width, &page.height))
        return page;
    gboolean has_box = FALSE;
    rsvg_handle_get_intrinsic_dimensions(handle, NULL, NULL, NULL, NULL, &has_box, &box);
    if (has_box)
        return (RsvgRectangle){.width = box.width, .height = box.height};
    page = (RsvgRectangle){.width = 300, .height = 150}; // what a browser gives it
    if (rsvg_handle_get_geometry_for_layer(handle, NULL, &page, &box, NULL, NULL) &&
        box.x + box.width > 0 && box.y + box.height > 0)
        page = (RsvgRectangle){.width = box.x + box.width, .height = box.y + box.height};
    return page;
}

static svg_t *open_svg(const buffer_t *text, double *width, double *height, problem_t *problem)
{
    GError *error = NULL;
    RsvgHandle *handle = rsvg_handle_new_from_data(text->data, text->size, &error);
    if (!handle) {
        refuse(error, problem);
        return NULL;
    }
    rsvg_handle_set_dpi(handle, CSS_DOTS_PER_INCH);
    svg_t *svg = g_new(svg_t, 1);
    *svg = (svg_t){.handle = handle, .page = find_page(handle)};
    *width = svg->page.width;
    *height = svg->page.height;
    return svg;
}

static bool draw(svg_t *svg, framing_t framing, rgba_picture_t *picture, problem_t *problem)
{
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        picture->rgba, CAIRO_FORMAT_ARGB32, picture->width, picture->height, picture->width * 4);
    cairo_t *cairo = cairo_create(surface);
    int left = (picture->width - framing.scaled.width) / 2;
    int top = (picture->height - framing.scaled.height) / 2;
    cairo_translate(cairo, left, top);
    cairo_rectangle(cairo, 0, 0, framing.scaled.width, framing.scaled.height);
    cairo_clip(cairo);
    cairo_scale(cairo, framing.scaled.width / svg->page.width,
                framing.scaled.height / svg->page.height);
    GError *error = NULL;
    bool good = (cairo_status(cairo) == CAIRO_STATUS_SUCCESS &&
                 rsvg_handle_render_document(svg->handle, cairo, &svg->page, &error)) ||
                refuse(error, problem);
    cairo_destroy(cairo);
    cairo_surface_finish(surface);
    cairo_surface_destroy(surface);
    for (uint8_t *pixel = picture->rgba; pixel < picture->rgba + rgba_size(picture); pixel += 4) {
        uint32_t argb;
        memcpy(&argb, pixel, 4);
        for (int channel = 0; channel < 4; channel++)
            pixel[channel] = (uint8_t)(argb >> (channel == 3 ? 24 : 16 - 8 * channel));
    }
    return good;
}

static void close_svg(svg_t *svg)
{
    g_object_unref(svg->handle);
    g_free(svg);
}

MODULE_TABLE(svg_module_t) = {
    .version = OLEDSIM_VERSION, .open = open_svg, .draw = draw, .close = close_svg};
