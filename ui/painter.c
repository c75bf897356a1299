#include "ui/painter.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "ui/draw/draw.h"
#include "ui/look.h"

enum { MAX_DAMAGE = 256 };

typedef struct {
    uint32_t *pixels;
    cairo_t *cairo;
} sheet_t;

struct painter {
    const scene_t *scene;
    fonts_t *fonts;
    layout_t layout;
    sheet_t backdrop; // what no event changes
    sheet_t picture;
    look_t *looks; // by part
    bool is_blank, grid, help;
    problem_t toasts[TOAST_KINDS];
    box_t toast_boxes[TOAST_KINDS];
    box_t damage[MAX_DAMAGE];
    size_t damage_count;
};

static sheet_t sheet_create(int width, int height)
{
    sheet_t sheet = {allocate((size_t)width * (size_t)height, sizeof *sheet.pixels)};
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        (unsigned char *)sheet.pixels, CAIRO_FORMAT_RGB24, width, height, width * 4);
    sheet.cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    return sheet;
}

static void forget_layout(painter_t *painter)
{
    sheet_t *sheets[] = {&painter->backdrop, &painter->picture};
    for (size_t i = 0; i < COUNT_OF(sheets) && sheets[i]->cairo; i++) {
        cairo_destroy(sheets[i]->cairo);
        free(sheets[i]->pixels);
    }
    layout_free(&painter->layout);
    free(painter->looks);
}

void painter_set_viewport(painter_t *painter, const viewport_t *viewport)
{
    layout_t layout = layout_create(painter->scene, viewport);
    forget_layout(painter);
    painter->layout = layout;
    painter->looks = allocate(layout.part_count, sizeof *painter->looks);
    painter->backdrop = sheet_create(layout.viewport.width, layout.viewport.height);
    painter->picture = sheet_create(layout.viewport.width, layout.viewport.height);
    painter->is_blank = true;
}

painter_t *painter_create(const scene_t *scene, const viewport_t *viewport)
{
    painter_t *painter = allocate(1, sizeof *painter);
    painter->scene = scene;
    painter->fonts = fonts_create();
    painter_set_viewport(painter, viewport);
    return painter;
}

void painter_destroy(painter_t *painter)
{
    if (!painter)
        return;
    forget_layout(painter);
    fonts_destroy(painter->fonts);
    free(painter);
}

const layout_t *painter_layout(const painter_t *painter)
{
    return &painter->layout;
}

image_t painter_image(const painter_t *painter)
{
    const viewport_t *viewport = &painter->layout.viewport;
    return (image_t){viewport->width, viewport->height, painter->picture.pixels};
}

box_t painter_toast(const painter_t *painter, toast_kind_t kind)
{
    return painter->toast_boxes[kind];
}

bool painter_has_font(const painter_t *painter)
{
    return fonts_found(painter->fonts);
}

static box_t everything(const painter_t *painter)
{
    return (box_t){0, 0, painter->layout.viewport.width, painter->layout.viewport.height};
}

static void paint_backdrop(const painter_t *painter, drawing_t drawing)
{
    const layout_t *layout = &painter->layout;
    canvas_t *canvas = &drawing.canvas;
    canvas->cairo = painter->backdrop.cairo;
    canvas_clip(canvas, everything(painter));
    canvas_fill(canvas, everything(painter), 0, COLOUR_PANEL);
    canvas_clip(canvas, layout->stage);
    draw_backdrop(&drawing);
    cairo_surface_flush(cairo_get_target(canvas->cairo));
}

static void add_damage(painter_t *painter, box_t box)
{
    box = box_overlap(box, everything(painter));
    if (box.w == 0 || box.h == 0 ||
        (painter->damage_count > 0 && box_covers(painter->damage[0], box)))
        return;
    if (painter->damage_count < MAX_DAMAGE) {
        painter->damage[painter->damage_count++] = box;
    } else {
        painter->damage[0] = everything(painter);
        painter->damage_count = 1;
    }
}

static box_t visible(const layout_t *layout, const part_t *part, box_t box)
{
    return part->unit < 0 ? box : box_overlap(box, layout->stage);
}

// Returns when to look again.
static nanos_t damage_parts(painter_t *painter, const drawing_t *drawing, nanos_t now)
{
    const layout_t *layout = &painter->layout;
    nanos_t again = NEVER;
    for (size_t i = 0; i < layout->part_count; i++) {
        const part_t *part = &layout->parts[i];
        if (part->kind == PART_HOUSING || part->kind == PART_MOUNT)
            continue;
        look_t *look = &painter->looks[i], old = *look;
        look_update(look, part, drawing, now);
        again = earlier(again, look->until);
        if (look->flags == old.flags && look->content == old.content)
            continue;
        bool only_picture = part->kind == PART_KEY && look->flags == old.flags;
        add_damage(painter,
                   visible(layout, part, only_picture ? key_pixels(part, look->flags) : part->box));
    }
    return again;
}

bool painter_has_new_toasts(const painter_t *painter, const controls_t *controls)
{
    bool changed = false;
    for (toast_kind_t kind = 0; kind < TOAST_KINDS; kind++)
        changed |= strcmp(painter->toasts[kind].text, controls->toasts[kind].text) != 0;
    return changed;
}

int painter_measure_tray(const painter_t *painter, const viewport_t *viewport,
                         const controls_t *controls)
{
    canvas_t canvas = {.fonts = painter->fonts, .zoom = layout_zoom_of(viewport)};
    return tray_arrange(&canvas, viewport, controls, (box_t[TOAST_KINDS]){0});
}

static void damage_toasts(painter_t *painter, const drawing_t *drawing)
{
    const layout_t *layout = &painter->layout;
    if (!painter->is_blank && !painter_has_new_toasts(painter, drawing->controls))
        return;
    memcpy(painter->toasts, drawing->controls->toasts, sizeof painter->toasts);
    box_t *boxes = painter->toast_boxes;
    tray_arrange(&drawing->canvas, &layout->viewport, drawing->controls, boxes);
    for (toast_kind_t kind = 0; kind < TOAST_KINDS; kind++)
        boxes[kind] = box_overlap(box_moved(boxes[kind], 0, layout->tray.y), layout->tray);
    add_damage(painter, layout->tray);
    add_damage(painter, layout->toolbar);
}

static void draw_part(const drawing_t *drawing, const part_t *part, unsigned look)
{
    switch (part->kind) {
    case PART_KEY:
        draw_key(drawing, part, look);
        break;
    case PART_NAME:
        draw_name(drawing, part, look);
        break;
    case PART_LIGHTS:
        draw_lights(drawing, part, look);
        break;
    case PART_BUTTON:
        draw_button(drawing, part, look);
        break;
    case PART_STATUS:
        draw_status(drawing, part);
        break;
    case PART_INSPECTOR:
        draw_inspector(drawing, part);
        break;
    case PART_SCROLL_BAR:
        draw_scroll_bar(drawing, part, look);
        break;
    case PART_HOUSING:
    case PART_MOUNT:
        break;
    }
}

static void repaint(const painter_t *painter, drawing_t *drawing, box_t box)
{
    const layout_t *layout = &painter->layout;
    canvas_t *canvas = &drawing->canvas;
    canvas_clip(canvas, box);
    cairo_set_source_surface(canvas->cairo, cairo_get_target(painter->backdrop.cairo), 0, 0);
    cairo_paint(canvas->cairo);
    for (size_t i = 0; i < layout->part_count; i++) {
        const part_t *part = &layout->parts[i];
        box_t shown = box_overlap(box, visible(layout, part, part->box));
        if (shown.w == 0 || shown.h == 0)
            continue;
        canvas_clip(canvas, shown);
        draw_part(drawing, part, painter->looks[i].flags);
    }
    canvas_clip(canvas, box);
    for (toast_kind_t kind = 0; kind < TOAST_KINDS; kind++) {
        if (boxes_meet(box, painter->toast_boxes[kind]))
            draw_message(drawing, kind, painter->toast_boxes[kind]);
    }
    if (painter->help)
        draw_help(drawing);
}

damage_t painter_paint(painter_t *painter, const controls_t *controls, nanos_t now)
{
    canvas_t canvas = {painter->picture.cairo, painter->fonts, painter->layout.viewport.zoom};
    drawing_t drawing = {canvas, painter->scene, &painter->layout, controls};
    painter->damage_count = 0;
    if (painter->is_blank)
        paint_backdrop(painter, drawing);
    if (painter->is_blank || painter->grid != controls->grid || painter->help != controls->help)
        add_damage(painter, everything(painter));
    damage_toasts(painter, &drawing);
    nanos_t again = damage_parts(painter, &drawing, now);
    painter->is_blank = false;
    painter->grid = controls->grid;
    painter->help = controls->help;

    for (size_t i = 0; i < painter->damage_count; i++)
        repaint(painter, &drawing, painter->damage[i]);
    cairo_surface_flush(cairo_get_target(canvas.cairo));
    return (damage_t){painter->damage, painter->damage_count, again};
}

uint8_t *painter_still(const scene_t *scene, const viewport_t *viewport, const controls_t *controls)
{
    painter_t *painter = painter_create(scene, viewport);
    painter_paint(painter, controls, 0);
    size_t count = (size_t)viewport->width * (size_t)viewport->height;
    uint8_t *rgb = allocate(count, 3);
    for (size_t i = 0; i < count * 3; i++)
        rgb[i] = (uint8_t)(painter->picture.pixels[i / 3] >> (16 - i % 3 * 8));
    painter_destroy(painter);
    return rgb;
}
