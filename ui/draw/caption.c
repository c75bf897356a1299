// Names, lights and buttons: under each device, and in the toolbar.
#include <stdio.h>

#include "ui/draw/draw.h"

// Draws text at the left of `*box`, and takes its room and a space.
static void write_on(const canvas_t *canvas, box_t *box, const style_t *style, const char *text)
{
    box_cut_left(box, text_draw(canvas, *box, style, text) + points(canvas, 8));
}

void draw_name(const drawing_t *drawing, const part_t *part, unsigned look)
{
    const canvas_t *canvas = &drawing->canvas;
    const scene_unit_t *unit = &drawing->scene->units[part->unit];
    const style_t warning = {FACE_BOLD, 12, COLOUR_WARNING};
    box_t rest = part->box;
    box_cut_left(&rest, points(canvas, 4));
    write_on(canvas, &rest, &(style_t){FACE_BOLD, 13, COLOUR_TEXT}, unit->spec->id);
    if (look & LOOK_SWITCHED_OFF)
        write_on(canvas, &rest, &warning, "switched off");
    if (look & LOOK_UNPLUGGED)
        write_on(canvas, &rest, &warning, "unplugged");
    if (look & LOOK_NO_CARD)
        write_on(canvas, &rest, &warning, "card out");
    if (unit->mirrored)
        write_on(canvas, &rest, &(style_t){FACE_BOLD, 12, COLOUR_ACCENT}, "mirror");
    write_on(canvas, &rest, &(style_t){FACE_REGULAR, 12, COLOUR_QUIET},
             look & LOOK_SWITCHED_OFF ? "cycle its power" : unit->spec->desc->title);
}

static void draw_light(const canvas_t *canvas, box_t box, const char *label, bool lit,
                       colour_t colour)
{
    box_t lamp = box_cut_left(&box, points(canvas, 15));
    double x = lamp.x + lamp.w / 2.0, y = lamp.y + lamp.h / 2.0;
    if (lit)
        canvas_disc(canvas, x, y, 5.5 * canvas->zoom, FADED(colour, 22));
    canvas_disc(canvas, x, y, 3.2 * canvas->zoom, lit ? colour : 0x474E5A);
    text_draw(canvas, box, &(style_t){FACE_REGULAR, 11, COLOUR_QUIET}, label);
}

void draw_lights(const drawing_t *drawing, const part_t *part, unsigned look)
{
    const canvas_t *canvas = &drawing->canvas;
    box_t rest = part->box;
    box_t out = box_cut_right(&rest, points(canvas, 37)),
          in = box_cut_right(&rest, points(canvas, 37));
    draw_light(canvas, rest, "host", look & LOOK_ON, COLOUR_GOOD);
    draw_light(canvas, in, "RX", look & LOOK_RECEIVING, COLOUR_ACCENT);
    draw_light(canvas, out, "TX", look & LOOK_SENDING, COLOUR_WARNING);
}

static void draw_port(const drawing_t *drawing, const part_t *part, unsigned look)
{
    const canvas_t *canvas = &drawing->canvas;
    const scene_unit_t *unit = &drawing->scene->units[part->unit];
    style_t style = {FACE_MONO, 11, look & LOOK_HOVERED ? COLOUR_TEXT : COLOUR_QUIET,
                     ALIGN_KEEP_END};
    if (look & LOOK_UNPLUGGED)
        style.colour = COLOUR_FAINT;
    char line[32];
    snprintf(line, sizeof line, "%u 8N1", unit->spec->desc->baud);
    const char *text = unit->port ? unit->port : line;
    int margin = points(canvas, 4);
    box_t box = part->box;
    box.w = smaller(box.w, text_width(canvas, &style, text) + 2 * margin);
    if (look & LOOK_HOVERED)
        canvas_fill(canvas, box, points(canvas, 5), FADED(COLOUR_TEXT, 13));
    text_draw(canvas, box_inset(box, margin), &style, text);
}

static colour_t colour_when_on(action_t action)
{
    switch (action) {
    case ACTION_RECORD:
        return COLOUR_BAD;
    case ACTION_PAUSE:
    case ACTION_REAL_TIME:
    case ACTION_POWER_CYCLE:
    case ACTION_PLUG:
    case ACTION_CARD:
        return COLOUR_WARNING;
    default:
        return COLOUR_ACCENT;
    }
}

void draw_button(const drawing_t *drawing, const part_t *part, unsigned look)
{
    const canvas_t *canvas = &drawing->canvas;
    colour_t colour = look & LOOK_HOVERED ? COLOUR_TEXT : COLOUR_QUIET;
    if (look & LOOK_ON)
        colour = colour_when_on(part->action);
    if (look & (LOOK_HOVERED | LOOK_ON) && part->action != ACTION_COPY_PORT)
        canvas_fill(canvas, box_inset(part->box, part->unit < 0), points(canvas, 5),
                    FADED(colour, 13));

    if (part->action == ACTION_COPY_PORT) {
        draw_port(drawing, part, look);
    } else if (part->action == ACTION_REAL_TIME) {
        char speed[32];
        snprintf(speed, sizeof speed, "%.5g\u00D7", drawing->controls->speed);
        text_draw(canvas, part->box, &(style_t){FACE_BOLD, 12, colour, ALIGN_CENTRE}, speed);
    } else {
        draw_icon(drawing, part, look, colour);
    }
    if (look & LOOK_ALERT)
        canvas_disc(canvas, part->box.x + part->box.w - 7 * canvas->zoom,
                    part->box.y + 7 * canvas->zoom, 3.5 * canvas->zoom, COLOUR_WARNING);
}

void draw_scroll_bar(const drawing_t *drawing, const part_t *bar, unsigned look)
{
    const canvas_t *canvas = &drawing->canvas;
    bool hovered = look & LOOK_HOVERED;
    canvas_fill(canvas, bar->box, 0, COLOUR_STAGE);
    canvas_fill(canvas, box_inset(bar->thumb, points(canvas, hovered ? 1 : 2)), points(canvas, 5),
                hovered ? COLOUR_QUIET : COLOUR_FAINT);
}

void draw_status(const drawing_t *drawing, const part_t *part)
{
    const canvas_t *canvas = &drawing->canvas;
    const controls_t *controls = drawing->controls;
    box_t rest = part->box;
    box_cut_left(&rest, points(canvas, 10));
    box_cut_right(&rest, points(canvas, 10));
    const viewport_t *viewport = &drawing->layout->viewport;
    const char *note = controls->toasts[TOAST_NOTE].text;
    if (*note && layout_has_notes_in_toolbar(viewport)) {
        text_draw(canvas, rest, &(style_t){FACE_BOLD, 12, COLOUR_ACCENT, ALIGN_KEEP_END}, note);
        return;
    }
    write_on(canvas, &rest, &(style_t){FACE_BOLD, 13, COLOUR_TEXT}, "oledsim");

    style_t hint = {FACE_REGULAR, 12, COLOUR_TEXT, ALIGN_RIGHT};
    char text[96] = "";
    if (controls->hovered && controls->hovered->action) {
        const action_info_t *action = &actions[controls->hovered->action];
        snprintf(text, sizeof text, action->keys_label ? "%s (%s)" : "%s%s", action->label,
                 action->keys_label ? action->keys_label : "");
    } else if (controls->paused) {
        snprintf(text, sizeof text, "Paused");
        hint.colour = COLOUR_WARNING;
    }
    box_cut_right(&rest, text_draw(canvas, rest, &hint, text) + points(canvas, 8));
    if (!viewport->presenting)
        write_on(canvas, &rest, &(style_t){FACE_REGULAR, 12, COLOUR_QUIET}, controls->title);
}
