// Circuit boards, modules with their cable, and closed cases.
#include <limits.h>
#include <stdio.h>

#include "ui/draw/draw.h"
#include "ui/figure.h"

enum { COPPER = 0xC9A659, SILK = 0xDCE6E2 };

static housing_t housing_of(const drawing_t *drawing, const part_t *part)
{
    return drawing->scene->units[part->unit].spec->desc->housing;
}

// The mounting holes in a board's two upper corners, or its two lower ones.
static void draw_holes(const canvas_t *canvas, box_t board, int scale, bool upper)
{
    double radius = 1.7 * scale + 0.5, inset = 2.6 * scale + 2;
    double y = upper ? board.y + inset : board.y + board.h - inset;
    for (int side = 0; side < 2; side++) {
        double x = side ? board.x + board.w - inset : board.x + inset;
        canvas_disc(canvas, x, y, radius, COPPER);
        canvas_disc(canvas, x, y, radius * 0.58, 0x14161A);
    }
}

static void draw_board(const canvas_t *canvas, box_t box, int scale, colour_t top, colour_t bottom)
{
    double radius = 4 * scale;
    canvas_shadow(canvas, box, radius, 4 * scale + 3);
    canvas_shade(canvas, box, radius, top, bottom);
    canvas_edge(canvas, box, radius, larger(1, scale / 2), LIGHT(22), SHADE(35));
    draw_holes(canvas, box, scale, false);
}

// A flat cable whose four wires run along the box's longer side.
static void draw_ribbon(const canvas_t *canvas, box_t box, bool upright)
{
    static const colour_t wires[] = {0xB5524B, 0x8F96A1, 0x7A818C, 0x8F96A1};
    int pitch = (upright ? box.w : box.h) / 4;
    canvas_fill(canvas, box_moved(box, 0, pitch), 0, SHADE(30));
    for (int i = 0; i < 4; i++) {
        box_t wire = upright ? box_cut_left(&box, pitch) : box_cut_top(&box, pitch);
        canvas_fill(canvas, wire, 0, wires[i]);
        if (pitch > 2)
            canvas_edge(canvas, wire, 0, 1, SHADE(18), SHADE(18));
    }
}

// It runs from the left to the last module of each row, and joins the rows. A housing is followed
// in the layout by a mount and a key for each of its screens.
static void draw_cable(const drawing_t *drawing, const part_t *housing)
{
    int count = drawing->scene->units[housing->unit].spec->screen_count;
    int pitch = housing->scale + housing->scale / 2, width = 4 * pitch;
    int top = INT_MAX, bottom = INT_MIN, left = INT_MAX;
    for (int i = 0; i < count; i++) {
        box_t mount = housing[1 + 2 * i].box;
        top = smaller(top, mount.y + (mount.h - width) / 2);
        bottom = larger(bottom, mount.y + (mount.h - width) / 2);
        left = smaller(left, mount.x);
    }
    bool has_trunk = bottom - top > width; // heights differ in rounding alone within a row
    int start = has_trunk ? housing->box.x + width : left;
    for (int i = 0; i < count; i++) {
        box_t mount = housing[1 + 2 * i].box;
        int y = mount.y + (mount.h - width) / 2;
        bool ends_row = true;
        for (int n = 0; n < count; n++) {
            box_t other = housing[1 + 2 * n].box;
            ends_row &= other.x <= mount.x || y < other.y || y >= other.y + other.h;
        }
        if (ends_row)
            draw_ribbon(&drawing->canvas, (box_t){start, y, mount.x - start, width}, false);
    }
    if (has_trunk)
        draw_ribbon(&drawing->canvas, (box_t){housing->box.x, top, width, bottom - top + width},
                    true);
}

static void draw_case(const canvas_t *canvas, box_t box, int scale)
{
    double radius = 11 * scale;
    canvas_shadow(canvas, box, radius, 4 * scale + 3);
    canvas_shade(canvas, box, radius, 0xD5D9DF, 0x9DA4AF);
    canvas_edge(canvas, box, radius, scale, LIGHT(75), SHADE(30));
}

static void draw_housing(const drawing_t *drawing, const part_t *part)
{
    const canvas_t *canvas = &drawing->canvas;
    int scale = part->scale;
    box_t box = part->box;
    switch (housing_of(drawing, part)) {
    case HOUSING_MODULES:
        draw_cable(drawing, part);
        break;
    case HOUSING_BOARD:
        draw_board(canvas, box, scale, 0x1D6B4A, 0x14523A);
        draw_holes(canvas, box, scale, true);
        break;
    case HOUSING_CASE:
        draw_case(canvas, box, scale);
        break;
    }
}

// The key's name, and beside it the keyboard key that presses it.
static void draw_label(const drawing_t *drawing, const part_t *mount, box_t strip, colour_t ink)
{
    const canvas_t *canvas = &drawing->canvas;
    const unit_spec_t *spec = drawing->scene->units[mount->unit].spec;
    double size = fmin(16, fmax(10, strip.h / canvas->zoom * 0.45));
    if (mount->shortcut) {
        int side = points(canvas, size + 3);
        box_t cap = box_centred(box_cut_right(&strip, side), side, side);
        canvas_edge(canvas, cap, side / 4.0, larger(1, points(canvas, 0.9)), FADED(ink, 45),
                    FADED(ink, 45));
        text_draw(canvas, cap, &(style_t){FACE_BOLD, size - 1, FADED(ink, 85), ALIGN_CENTRE},
                  (char[]){mount->shortcut, 0});
    }
    char name[UNIT_ID_SIZE + 16];
    snprintf(name, sizeof name, "%s.%d", spec->id, spec->screens[mount->screen].number);
    text_draw(canvas, strip, &(style_t){FACE_BOLD, size, FADED(ink, 85), ALIGN_KEEP_END}, name);
}

static void draw_mount(const drawing_t *drawing, const part_t *part)
{
    housing_t housing = housing_of(drawing, part);
    if (housing == HOUSING_MODULES)
        draw_board(&drawing->canvas, part->box, part->scale, 0x23528C, 0x1A3D6B);
    int height = figure_label_height(part->scale, drawing->canvas.zoom);
    box_t strip = {part->pixels.x, part->box.y + part->box.h - height, part->pixels.w, height};
    draw_label(drawing, part, strip, housing == HOUSING_CASE ? 0x22262D : SILK);
}

void draw_backdrop(const drawing_t *drawing)
{
    const layout_t *layout = drawing->layout;
    canvas_fill(&drawing->canvas, layout->stage, 0, COLOUR_STAGE);
    for (const part_t *part = layout->parts; part < layout->parts + layout->part_count; part++) {
        if (!boxes_meet(part->box, layout->stage))
            continue;
        if (part->kind == PART_HOUSING)
            draw_housing(drawing, part);
        else if (part->kind == PART_MOUNT)
            draw_mount(drawing, part);
        else if (part->kind == PART_KEY)
            draw_socket(drawing, part);
    }
}
