// The inspector: what each screen is doing, the host's mistakes, and decoded traffic.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "ui/draw/draw.h"

enum { ROW = 17 }; // points

static const style_t plain = {FACE_REGULAR, 12, COLOUR_QUIET};
static const style_t faint = {FACE_REGULAR, 12, COLOUR_FAINT};

static void draw_heading(const canvas_t *canvas, box_t *rest, const char *title, const char *aside)
{
    box_t row = box_cut_top(rest, points(canvas, 32));
    box_cut_top(&row, points(canvas, 6));
    box_t beside = row;
    int width = text_draw(canvas, row, &(style_t){FACE_BOLD, 12, COLOUR_TEXT}, title);
    box_cut_left(&beside, width + points(canvas, 8));
    text_draw(canvas, beside, &(style_t){FACE_REGULAR, 11, COLOUR_FAINT, ALIGN_RIGHT}, aside);
    canvas_fill(canvas, (box_t){row.x, row.y + row.h - points(canvas, 3), row.w, points(canvas, 1)},
                0, COLOUR_RULE);
}

static void draw_repeats(const canvas_t *canvas, box_t *row, uint64_t repeats)
{
    if (repeats < 2)
        return;
    char text[32];
    snprintf(text, sizeof text, "\u00D7%" PRIu64, repeats);
    int width = text_draw(canvas, *row, &(style_t){FACE_BOLD, 11, COLOUR_QUIET, ALIGN_RIGHT}, text);
    box_cut_right(row, width + points(canvas, 6));
}

static void draw_screen_status(const canvas_t *canvas, box_t *rest, const scene_unit_t *unit,
                               int screen)
{
    const screen_status_t *status = &unit->screens[screen].status;
    box_t row = box_cut_top(rest, points(canvas, ROW));
    char text[sizeof status->detail + 64];
    snprintf(text, sizeof text, "%s.%d", unit->spec->id, unit->spec->screens[screen].number);
    text_draw(canvas, box_cut_left(&row, points(canvas, 72)),
              &(style_t){FACE_BOLD, 12, COLOUR_QUIET, ALIGN_KEEP_END}, text);
    if (status->has_address) {
        snprintf(text, sizeof text, "address %04X", status->address);
        text_draw(canvas, box_cut_left(&row, points(canvas, 100)),
                  &(style_t){FACE_MONO, 11, COLOUR_ACCENT}, text);
    }
    const char *detail = status->has_address ? "" : status->detail;
    snprintf(text, sizeof text, "%s, brightness %d%s%s", status->on ? "on" : "off",
             status->brightness, *detail ? "; " : "", detail);
    text_draw(canvas, row, &plain, text);
    if (!status->has_address)
        return;
    // Two rows, broken at the first semicolon, so that a running timer moves no other word.
    size_t first = strcspn(status->detail, ";");
    snprintf(text, sizeof text, "%.*s", (int)first, status->detail);
    const char *rows[] = {text, status->detail + first + strspn(status->detail + first, "; ")};
    for (size_t i = 0; i < 2; i++) {
        row = box_cut_top(rest, points(canvas, ROW));
        box_cut_left(&row, points(canvas, 72));
        text_draw(canvas, row, &(style_t){FACE_REGULAR, 12, COLOUR_TEXT}, rows[i]);
    }
}

// Lists the screens that have an address, or those that have none. Returns how many had no room.
static int list_screens(const drawing_t *drawing, box_t *rest, int bottom, bool addressed)
{
    const scene_t *scene = drawing->scene;
    int height = points(&drawing->canvas, addressed ? 3 * ROW : ROW), left_out = 0;
    for (const scene_unit_t *unit = scene->units; unit < scene->units + scene->unit_count; unit++) {
        for (int n = 0; n < unit->spec->screen_count; n++) {
            if (unit->screens[n].status.has_address != addressed)
                continue;
            if (rest->y + height > bottom)
                left_out++;
            else
                draw_screen_status(&drawing->canvas, rest, unit, n);
        }
    }
    return left_out;
}

// Screens that run from stored addresses come first, as they have the most to tell.
static void draw_screens(const drawing_t *drawing, box_t *rest, int most_height)
{
    const canvas_t *canvas = &drawing->canvas;
    box_t heading = *rest;
    box_cut_top(rest, points(canvas, 32));
    int bottom = rest->y + most_height;
    int left_out = list_screens(drawing, rest, bottom, true);
    left_out += list_screens(drawing, rest, bottom, false);
    char aside[32] = "";
    if (left_out > 0)
        snprintf(aside, sizeof aside, "%d more", left_out);
    draw_heading(canvas, &heading, "Screens", aside);
}

static void draw_diagnostics(const drawing_t *drawing, box_t *rest, int most_height)
{
    const canvas_t *canvas = &drawing->canvas;
    const traffic_log_t *log = &drawing->scene->log;
    box_t heading = *rest;
    box_cut_top(rest, points(canvas, 32));
    int bottom = rest->y + most_height;
    size_t shown = 0;
    for (; shown < log->diagnostic_count && rest->y + points(canvas, 3 * ROW) <= bottom; shown++) {
        const traffic_diagnostic_t *diagnostic = &log->diagnostics[shown];
        box_t row = box_cut_top(rest, points(canvas, ROW));
        draw_repeats(canvas, &row, diagnostic->repeats);
        int width =
            text_draw(canvas, row, &(style_t){FACE_BOLD, 12, COLOUR_WARNING}, diagnostic->code);
        box_cut_left(&row, width + points(canvas, 8));
        text_draw(canvas, row, &faint, drawing->scene->units[diagnostic->unit].spec->id);
        box_t room = {rest->x, rest->y, rest->w, bottom - rest->y};
        box_cut_top(rest, text_wrap(canvas, room, &plain, diagnostic->message, true).h +
                              points(canvas, 4));
    }
    if (log->diagnostic_count == 0)
        text_draw(canvas, box_cut_top(rest, points(canvas, ROW)), &faint, "None");
    char aside[32] = "";
    if (shown < log->diagnostic_count)
        snprintf(aside, sizeof aside, "%zu earlier", log->diagnostic_count - shown);
    draw_heading(canvas, &heading, "Diagnostics", aside);
}

static void draw_line(const drawing_t *drawing, box_t row, const traffic_line_t *line)
{
    static const struct {
        const char *mark;
        colour_t colour;
    } kinds[EVENT_KIND_COUNT] = {
        [EVENT_COMMAND] = {"\u2192", COLOUR_ACCENT}, [EVENT_REPLY] = {"\u2190", COLOUR_GOOD},
        [EVENT_DIAGNOSTIC] = {"!", COLOUR_WARNING},  [EVENT_KEY] = {"\u00B7", COLOUR_TEXT},
        [EVENT_BEEP] = {"\u00B7", COLOUR_QUIET},     [EVENT_STATE] = {"\u00B7", COLOUR_QUIET},
    };
    const canvas_t *canvas = &drawing->canvas;
    char text[sizeof line->text + 8];
    snprintf(text, sizeof text, "%.3f", (double)line->time / 1e9);
    text_draw(canvas, box_cut_left(&row, points(canvas, 56)),
              &(style_t){FACE_MONO, 11, COLOUR_FAINT}, text);
    if (drawing->scene->unit_count > 1)
        text_draw(canvas, box_cut_left(&row, points(canvas, 50)),
                  &(style_t){FACE_MONO, 11, COLOUR_QUIET},
                  drawing->scene->units[line->unit].spec->id);
    draw_repeats(canvas, &row, line->repeats);
    snprintf(text, sizeof text, "%s %s", kinds[line->kind].mark, line->text);
    text_draw(canvas, row, &(style_t){FACE_MONO, 11, kinds[line->kind].colour}, text);
}

static void draw_traffic(const drawing_t *drawing, box_t rest)
{
    const canvas_t *canvas = &drawing->canvas;
    const traffic_log_t *log = &drawing->scene->log;
    size_t newest = drawing->controls->log_scroll;
    draw_heading(canvas, &rest, "Traffic",
                 newest > 0 ? "scrolled back" : "\u2192 from the host   \u2190 to the host");
    int pitch = points(canvas, ROW - 1);
    if (log->line_count == 0)
        text_draw(canvas, box_cut_top(&rest, pitch), &faint, "None");
    for (size_t row = (size_t)larger(0, rest.h / pitch); row-- > 0;) {
        const traffic_line_t *line = traffic_log_line(log, newest + row);
        if (line)
            draw_line(drawing, box_cut_top(&rest, pitch), line);
    }
}

void draw_inspector(const drawing_t *drawing, const part_t *part)
{
    const canvas_t *canvas = &drawing->canvas;
    box_t rest = part->box;
    canvas_fill(canvas, rest, 0, COLOUR_PANEL);
    canvas_fill(canvas, box_cut_left(&rest, points(canvas, 1)), 0, COLOUR_RULE);
    box_cut_left(&rest, points(canvas, 13));
    box_cut_right(&rest, points(canvas, 13));
    rest.h -= points(canvas, 8);
    draw_screens(drawing, &rest, part->box.h * 3 / 8);
    draw_diagnostics(drawing, &rest, part->box.h / 4);
    draw_traffic(drawing, rest);
}
