// Messages. They take room of their own under the stage, so that they cover nothing.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "ui/draw/draw.h"

enum { PADDING = 8, STRIPE = 4, SIDE = 12, CLOSER_WIDTH = 24, LINE_GAP = 3 }; // points

static const style_t body = {FACE_REGULAR, 12, COLOUR_TEXT};
static const style_t heading = {FACE_BOLD, 12, COLOUR_WARNING};

static box_t text_room(const canvas_t *canvas, box_t box)
{
    box_cut_top(&box, points(canvas, PADDING));
    box_cut_bottom(&box, points(canvas, PADDING));
    box_cut_left(&box, points(canvas, STRIPE + SIDE));
    box_cut_right(&box, points(canvas, CLOSER_WIDTH + STRIPE));
    return box;
}

// As many of its lines as fit, each wrapped. Returns the height used.
static int write_lines(const canvas_t *canvas, box_t room, toast_kind_t kind, const char *text,
                       bool draw)
{
    int top = room.y, bottom = top;
    for (const char *at = text; *at; at += strspn(at, "\n")) {
        char *line = text_format("%.*s", (int)strcspn(at, "\n"), at);
        const style_t *style = kind == TOAST_WARNINGS && at == text ? &heading : &body;
        int height = text_wrap(canvas, room, style, line, draw).h;
        at += strlen(line);
        free(line);
        if (height == 0)
            break;
        bottom = room.y + height;
        box_cut_top(&room, height + points(canvas, LINE_GAP));
    }
    return bottom - top;
}

int tray_arrange(const canvas_t *canvas, const viewport_t *viewport, const controls_t *controls,
                 box_t *boxes)
{
    int height = 0, least = points(canvas, 2 * PADDING + 18);
    for (toast_kind_t kind = 0; kind < TOAST_KINDS; kind++) {
        const char *text = controls->toasts[kind].text;
        bool elsewhere =
            kind == TOAST_NOTE ? layout_has_notes_in_toolbar(viewport) : viewport->presenting;
        boxes[kind] = (box_t){0};
        if (!*text || elsewhere)
            continue;
        box_t most = {0, height, viewport->width, larger(least, viewport->height / 3 - height)};
        box_t room = text_room(canvas, most);
        most.h = larger(least, most.h - room.h + write_lines(canvas, room, kind, text, false));
        boxes[kind] = most;
        height += most.h;
    }
    return height;
}

void draw_message(const drawing_t *drawing, toast_kind_t kind, box_t box)
{
    static const struct {
        colour_t fill, stripe;
    } colours[TOAST_KINDS] = {
        [TOAST_ERROR] = {0x3A1F21, COLOUR_BAD},
        [TOAST_WARNINGS] = {0x2B2519, COLOUR_WARNING},
        [TOAST_NOTE] = {COLOUR_PANEL, COLOUR_FAINT},
    };
    const canvas_t *canvas = &drawing->canvas;
    canvas_fill(canvas, box, 0, colours[kind].fill);
    canvas_fill(canvas, (box_t){box.x, box.y, box.w, points(canvas, 1)}, 0, LIGHT(8));
    canvas_fill(canvas, (box_t){box.x, box.y, points(canvas, STRIPE), box.h}, 0,
                colours[kind].stripe);
    box_t room = text_room(canvas, box);
    write_lines(canvas, room, kind, drawing->controls->toasts[kind].text, true);
    box_t closer = {room.x + room.w, room.y, points(canvas, CLOSER_WIDTH), points(canvas, 16)};
    text_draw(canvas, closer, &(style_t){FACE_REGULAR, 16, COLOUR_QUIET, ALIGN_CENTRE}, "\u00D7");
}
