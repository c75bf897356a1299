#include "ui/artwork.h"

#include <cairo-svg.h>
#include <limits.h>
#include <stdio.h>

#include "ui/buzzer.h"
#include "ui/draw/draw.h"
#include "ui/still.h"

enum { PHONE_WIDTH = 420, PHONE_HEIGHT = 800, PHONE_SCALE = 3 };

static void add_colour(cJSON *object, const char *name, colour_t colour)
{
    char text[16];
    snprintf(text, sizeof text, "#%06X%02X", colour & 0xFFFFFF, 255 - (colour >> 24));
    cJSON_AddStringToObject(object, name, text);
}

// A drawing in the making: its shapes as SVG, and apart from them its text, which stays text.
typedef struct {
    box_t box;
    buffer_t svg;
    cJSON *texts;
    drawing_t drawing;
} sketch_t;

static cairo_status_t take_svg(void *svg, const unsigned char *bytes, unsigned size)
{
    buffer_append(svg, bytes, size);
    return CAIRO_STATUS_SUCCESS;
}

static void take_text(void *context, const lettered_t *lettered)
{
    sketch_t *sketch = context;
    cJSON *text = cJSON_CreateObject();
    cJSON_AddStringToObject(text, "text", lettered->text);
    cJSON_AddNumberToObject(text, "x", lettered->x - sketch->box.x);
    cJSON_AddNumberToObject(text, "y", lettered->baseline - sketch->box.y);
    cJSON_AddNumberToObject(text, "width", lettered->width);
    cJSON_AddNumberToObject(text, "size", lettered->size);
    cJSON_AddBoolToObject(text, "bold", lettered->bold);
    add_colour(text, "colour", lettered->colour);
    cJSON_AddItemToArray(sketch->texts, text);
}

static void sketch_begin(sketch_t *sketch, const drawing_t *drawing, box_t box)
{
    *sketch = (sketch_t){.box = box, .texts = cJSON_CreateArray(), .drawing = *drawing};
    cairo_surface_t *surface =
        cairo_svg_surface_create_for_stream(take_svg, &sketch->svg, box.w, box.h);
    canvas_t *canvas = &sketch->drawing.canvas;
    canvas->cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_translate(canvas->cairo, -box.x, -box.y);
    canvas->clip = box;
    canvas->take_text = take_text;
    canvas->text_context = sketch;
}

static void sketch_end(sketch_t *sketch, cJSON *object, const char *name)
{
    cairo_destroy(sketch->drawing.canvas.cairo); // which writes the SVG
    cJSON *picture = cJSON_AddObjectToObject(object, name);
    cJSON_AddStringToObject(picture, "svg", buffer_text(&sketch->svg));
    cJSON_AddItemToObject(picture, "texts", sketch->texts);
    buffer_free(&sketch->svg);
}

static void add_look(cJSON *looks, const char *name, const drawing_t *drawing, const part_t *part,
                     unsigned look)
{
    sketch_t sketch;
    sketch_begin(&sketch, drawing, part->box);
    if (part->kind == PART_KEY)
        draw_key_body(&sketch.drawing, part, look);
    else if (part->kind == PART_NAME)
        draw_name(&sketch.drawing, part, look);
    else
        draw_button(&sketch.drawing, part, look);
    sketch_end(&sketch, looks, name);
}

static cJSON *describe_part(const drawing_t *drawing, const part_t *part)
{
    static const char *const kinds[] = {
        [PART_KEY] = "screen", [PART_NAME] = "name", [PART_BUTTON] = "power"};
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "kind", kinds[part->kind]);
    cJSON_AddNumberToObject(object, "unit", part->unit);
    still_add_box(object, "box", part->box);
    cJSON *looks = cJSON_AddObjectToObject(object, "looks");
    add_look(looks, "plain", drawing, part, 0);
    add_look(looks, "hovered", drawing, part, LOOK_HOVERED);
    add_look(looks, "on", drawing, part, LOOK_ON | LOOK_SWITCHED_OFF);
    if (part->kind != PART_KEY)
        return object;
    cJSON_AddNumberToObject(object, "screen", part->screen);
    cJSON_AddStringToObject(object, "shortcut", (char[]){part->shortcut, 0});
    still_add_box(object, "pixels", key_pixels(part, 0));
    still_add_box(object, "pressed", key_pixels(part, LOOK_ON));
    return object;
}

static cJSON *describe_arrangement(const scene_t *scene, const viewport_t *viewport, fonts_t *fonts)
{
    layout_t layout = layout_create(scene, viewport);
    drawing_t drawing = {
        {.fonts = fonts, .zoom = layout.viewport.zoom}, scene, &layout, &(controls_t){0}};
    cJSON *object = cJSON_CreateObject(), *parts = cJSON_AddArrayToObject(object, "parts");
    still_add_box(object, "box", layout.stage);
    sketch_t sketch;
    sketch_begin(&sketch, &drawing, layout.stage);
    draw_backdrop(&sketch.drawing);
    sketch_end(&sketch, object, "backdrop");
    int scale = INT_MAX;
    for (const part_t *part = layout.parts; part < layout.parts + layout.part_count; part++) {
        if (part->kind == PART_KEY)
            scale = smaller(scale, part->scale);
        if (part->kind == PART_KEY || part->kind == PART_NAME || part->kind == PART_BUTTON)
            cJSON_AddItemToArray(parts, describe_part(&drawing, part));
    }
    cJSON_AddNumberToObject(object, "scale", scale);
    layout_free(&layout);
    return object;
}

void artwork_describe(const scene_t *scene, cJSON *result)
{
    viewport_t wide = still_viewport(scene, (viewport_t){.presenting = true});
    viewport_t narrow = {PHONE_WIDTH, PHONE_HEIGHT, 1, .presenting = true};
    layout_shrink_to_fit(scene, &narrow, PHONE_SCALE, true);
    fonts_t *fonts = fonts_create();
    cJSON *arrangements = cJSON_AddArrayToObject(result, "arrangements");
    cJSON_AddItemToArray(arrangements, describe_arrangement(scene, &wide, fonts));
    cJSON_AddItemToArray(arrangements, describe_arrangement(scene, &narrow, fonts));
    fonts_destroy(fonts);

    add_colour(result, "background", COLOUR_STAGE);
    cJSON *buzzer = cJSON_AddObjectToObject(result, "buzzer");
    cJSON_AddNumberToObject(buzzer, "pitch", BUZZER_PITCH);
    cJSON_AddNumberToObject(buzzer, "length", BUZZER_MILLISECONDS);
}
