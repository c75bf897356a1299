// The help card.
#include "sim/base/memory.h"
#include "ui/draw/draw.h"

static const char *const gestures[][2] = {
    {"Click", "Hold a key down"},
    {"1 2 \u2026 Q W \u2026", "Hold the key with that mark"},
    {"Right click", "Latch a key, or let it go"},
    {"Click a port", "Copy its path"},
    {"Drop a picture", "Show it on that key"},
    {"Drop a design", "Load it into that device"},
    {"Drop a scenario", "Run it in place of this rig"},
    {"Wheel", "Scroll devices or traffic"},
};

static void draw_card(const canvas_t *canvas, box_t box, colour_t fill, colour_t edge)
{
    double radius = points(canvas, 9);
    canvas_shadow(canvas, box, radius, points(canvas, 10));
    canvas_fill(canvas, box, radius, fill);
    canvas_edge(canvas, box, radius, points(canvas, 1), edge, edge);
}

static void draw_entry(const canvas_t *canvas, box_t *column, int cap_room, const char *input,
                       const char *effect)
{
    const style_t key = {FACE_BOLD, 11, COLOUR_TEXT, ALIGN_CENTRE};
    box_t row = box_cut_top(column, points(canvas, 26));
    box_t cap = box_inset(box_cut_left(&row, points(canvas, cap_room)), points(canvas, 3));
    cap.w = larger(cap.h, text_width(canvas, &key, input) + points(canvas, 14));
    canvas_fill(canvas, cap, points(canvas, 4), COLOUR_RAISED);
    text_draw(canvas, cap, &key, input);
    text_draw(canvas, row, &(style_t){FACE_REGULAR, 12, COLOUR_QUIET}, effect);
}

void draw_help(const drawing_t *drawing)
{
    enum { WIDTH = 800, HEIGHT = 318, ROWS = 9 };
    const viewport_t *viewport = &drawing->layout->viewport;
    box_t window = {0, 0, viewport->width, viewport->height};
    canvas_t canvas = drawing->canvas;
    canvas.zoom = fmin(canvas.zoom, fmin(window.w / (WIDTH + 20.0), window.h / (HEIGHT + 20.0)));
    box_t card = box_centred(window, points(&canvas, WIDTH), points(&canvas, HEIGHT));
    canvas_fill(&canvas, window, 0, SHADE(55));
    draw_card(&canvas, card, COLOUR_PANEL, COLOUR_RAISED);

    box_t rest = box_inset(card, points(&canvas, 22));
    box_t title = box_cut_top(&rest, points(&canvas, 24));
    text_draw(&canvas, box_moved(title, points(&canvas, 3), 0),
              &(style_t){FACE_BOLD, 16, COLOUR_TEXT}, "Mouse and keyboard");
    text_draw(&canvas, title, &(style_t){FACE_REGULAR, 12, COLOUR_FAINT, ALIGN_RIGHT},
              "Esc closes");
    box_cut_top(&rest, points(&canvas, 16));

    box_t column = box_cut_left(&rest, points(&canvas, 316));
    for (size_t i = 0; i < COUNT_OF(gestures); i++)
        draw_entry(&canvas, &column, 124, gestures[i][0], gestures[i][1]);
    int listed = 0;
    for (const action_info_t *action = actions; action < actions + ACTION_COUNT; action++) {
        if (!action->keys_label)
            continue;
        if (listed++ % ROWS == 0)
            column = box_cut_left(&rest, points(&canvas, 220));
        draw_entry(&canvas, &column, listed <= ROWS ? 92 : 72, action->keys_label, action->label);
    }
}
