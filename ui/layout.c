#include "ui/layout.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "ui/arrangement.h"

// In points.
enum {
    TOOLBAR_HEIGHT = 36,
    TOOL_WIDTH = 30,
    INSPECTOR_WIDTH = 400,
    MARGIN = 10,
    NAME_WIDTH = 270,
    BUTTON_WIDTH = 24,
    LIGHTS_WIDTH = 122,
    SHORTEST_THUMB = 24,
    WIDTH_FOR_NOTES = 640,
};

double layout_zoom_for(int width, int height)
{
    return fmax(1, floor(fmin(width / 1400.0, height / 880.0) * 4) / 4);
}

double layout_zoom_of(const viewport_t *viewport)
{
    double most = fmin((double)viewport->width / VIEWPORT_MIN_WIDTH,
                       (double)viewport->height / VIEWPORT_MIN_HEIGHT);
    return fmax(1, fmin(viewport->zoom, most));
}

bool layout_has_notes_in_toolbar(const viewport_t *viewport)
{
    return viewport->toolbar && viewport->width >= WIDTH_FOR_NOTES * layout_zoom_of(viewport);
}

static part_t *add(layout_t *layout, part_kind_t kind, box_t box, int unit, action_t action)
{
    layout->parts = grow(layout->parts, layout->part_count, sizeof *layout->parts);
    layout->parts[layout->part_count] = (part_t){kind, box, unit, action};
    return &layout->parts[layout->part_count++];
}

static void add_toolbar(layout_t *layout)
{
    static const action_t from_the_right[] = {
        ACTION_HELP,   ACTION_FULL_SCREEN, ACTION_PRESENT, ACTION_INSPECTOR,
        ACTION_RECORD, ACTION_SCREENSHOT,  ACTION_GRID,    ACTION_MUTE,
        ACTION_FASTER, ACTION_REAL_TIME,   ACTION_SLOWER,  ACTION_PAUSE};
    double zoom = layout->viewport.zoom;
    box_t rest = box_inset(layout->toolbar, zoomed(zoom, 4));
    for (size_t i = 0; i < COUNT_OF(from_the_right); i++) {
        action_t action = from_the_right[i];
        if (action == ACTION_FASTER)
            box_cut_right(&rest, zoomed(zoom, MARGIN));
        int width = zoomed(zoom, action == ACTION_REAL_TIME ? 52 : TOOL_WIDTH);
        add(layout, PART_BUTTON, box_cut_right(&rest, width), -1, action);
    }
    add(layout, PART_STATUS, rest, -1, ACTION_NONE);
}

static void add_caption(layout_t *layout, int unit, const unit_spec_t *spec, box_t caption)
{
    double zoom = layout->viewport.zoom;
    int row = zoomed(zoom, CAPTION_ROW), button = zoomed(zoom, BUTTON_WIDTH);
    box_t top = box_cut_top(&caption, row);
    add(layout, PART_BUTTON, box_cut_right(&top, button), unit, ACTION_POWER_CYCLE);
    if (layout->viewport.presenting) {
        add(layout, PART_NAME, top, unit, ACTION_NONE);
        return;
    }
    add(layout, PART_BUTTON, box_cut_right(&top, button), unit, ACTION_PLUG);
    if (spec->desc->set_card)
        add(layout, PART_BUTTON, box_cut_right(&top, button), unit, ACTION_CARD);

    // The port and lights take the rows that are left, or share the first.
    bool one_row = caption.h == 0;
    box_t name = one_row ? box_cut_left(&top, zoomed(zoom, NAME_WIDTH)) : top;
    box_t port = one_row ? top : box_cut_top(&caption, row);
    int width = zoomed(zoom, LIGHTS_WIDTH);
    box_t lights = caption.h > 0 ? box_cut_left(&caption, width) : box_cut_right(&port, width);
    add(layout, PART_NAME, name, unit, ACTION_NONE);
    add(layout, PART_LIGHTS, lights, unit, ACTION_NONE);
    add(layout, PART_BUTTON, port, unit, ACTION_COPY_PORT);
}

static void add_devices(layout_t *layout, const scene_t *scene, const arrangement_t *arrangement,
                        box_t all)
{
    const char *shortcuts = SHORTCUTS;
    for (size_t i = 0; i < scene->unit_count; i++) {
        const unit_spec_t *spec = scene->units[i].spec;
        int unit = (int)i, scale = arrangement->scales[i];
        int x = all.x + arrangement->boxes[i].x, y = all.y + arrangement->boxes[i].y;
        figure_t figure = figure_measure(spec, scale, &arrangement->style);
        add(layout, PART_HOUSING, box_moved(figure.housing, x, y), unit, ACTION_NONE)->scale =
            scale;
        for (int n = 0; n < spec->screen_count; n++) {
            part_t key = {PART_KEY,    box_moved(figure.places[n].key, x, y),
                          unit,        .scale = scale,
                          .screen = n, .pixels = box_moved(figure.places[n].pixels, x, y)};
            if (spec->screens[n].has_key && *shortcuts)
                key.shortcut = *shortcuts++;
            part_t mount = key;
            mount.kind = PART_MOUNT;
            mount.box = box_moved(figure.places[n].mount, x, y);
            *add(layout, PART_MOUNT, mount.box, unit, ACTION_NONE) = mount;
            *add(layout, PART_KEY, key.box, unit, ACTION_NONE) = key;
        }
        add_caption(layout, unit, spec, box_moved(figure.caption, x, y));
    }
}

// The bars lie in the stage's margins, on the right and at the bottom.
static void add_scroll_bar(layout_t *layout, axis_t axis)
{
    int most = layout->most_scroll[axis], width = zoomed(layout->viewport.zoom, MARGIN);
    if (most == 0)
        return;
    box_t rest = layout->stage, right = box_cut_right(&rest, width);
    box_t track = axis == AXIS_DOWN ? right : box_cut_bottom(&rest, width), thumb = track;
    int *start = axis == AXIS_DOWN ? &thumb.y : &thumb.x;
    int *length = axis == AXIS_DOWN ? &thumb.h : &thumb.w, whole = *length;
    *length = larger(zoomed(layout->viewport.zoom, SHORTEST_THUMB),
                     (int)((double)whole * whole / (whole + most)));
    *start += (int)lround((double)(whole - *length) * layout->viewport.scroll[axis] / most);
    part_t *bar = add(layout, PART_SCROLL_BAR, track, -1, ACTION_NONE);
    bar->axis = axis;
    bar->thumb = thumb;
}

// Divides the viewport, and returns the room for the devices.
static box_t divide(layout_t *layout, const viewport_t *viewport)
{
    double zoom = layout_zoom_of(viewport);
    *layout = (layout_t){*viewport, .stage = {0, 0, viewport->width, viewport->height}};
    layout->viewport.zoom = zoom;
    if (viewport->toolbar)
        layout->toolbar = box_cut_top(&layout->stage, zoomed(zoom, TOOLBAR_HEIGHT));
    layout->tray = box_cut_bottom(&layout->stage, viewport->tray);
    if (viewport->inspector)
        layout->stage.w -= smaller(zoomed(zoom, INSPECTOR_WIDTH), viewport->width / 2);
    return box_inset(layout->stage, zoomed(zoom, MARGIN));
}

layout_t layout_create(const scene_t *scene, const viewport_t *viewport)
{
    layout_t layout;
    box_t room = divide(&layout, viewport), stage = layout.stage;
    arrangement_t arrangement =
        arrangement_choose(scene, room.w, room.h, MAX_SCALE, &layout.viewport);
    int *most = layout.most_scroll, *scroll = layout.viewport.scroll;
    most[AXIS_DOWN] = larger(0, arrangement.height - room.h);
    most[AXIS_ACROSS] = larger(0, arrangement.width - room.w);
    for (axis_t axis = 0; axis < AXIS_COUNT; axis++)
        scroll[axis] = larger(0, smaller(scroll[axis], most[axis]));

    box_t all = box_centred(room, arrangement.width, arrangement.height);
    if (most[AXIS_DOWN] > 0)
        all.y = room.y - scroll[AXIS_DOWN];
    if (most[AXIS_ACROSS] > 0)
        all.x = room.x - scroll[AXIS_ACROSS];
    add_devices(&layout, scene, &arrangement, all);
    arrangement_free(&arrangement);

    add_scroll_bar(&layout, AXIS_DOWN);
    add_scroll_bar(&layout, AXIS_ACROSS);
    if (viewport->toolbar)
        add_toolbar(&layout);
    if (viewport->inspector)
        add(&layout, PART_INSPECTOR, (box_t){stage.w, stage.y, viewport->width - stage.w, stage.h},
            -1, ACTION_NONE);
    return layout;
}

void layout_free(layout_t *layout)
{
    free(layout->parts);
    *layout = (layout_t){0};
}

const part_t *layout_hit(const layout_t *layout, int x, int y)
{
    for (size_t i = layout->part_count; i-- > 0;) {
        const part_t *part = &layout->parts[i];
        if (box_holds(part->box, x, y) && (part->unit < 0 || box_holds(layout->stage, x, y)))
            return part;
    }
    return NULL;
}

void layout_shrink_to_fit(const scene_t *scene, viewport_t *viewport, int max_scale, bool may_grow)
{
    layout_t layout;
    box_t room = divide(&layout, viewport);
    double zoom = layout.viewport.zoom;
    arrangement_t arrangement =
        arrangement_choose(scene, room.w, room.h, max_scale, &layout.viewport);
    int air = zoomed(zoom, 2 * MARGIN);
    int width = viewport->width - room.w + arrangement.width + air;
    int height = viewport->height - room.h + arrangement.height + air;
    // The inspector takes at most half.
    if (viewport->inspector)
        width = larger(width, 2 * (viewport->width - layout.stage.w));
    bool widens = may_grow && arrangement.width > room.w;
    viewport->width = smaller(widens ? VIEWPORT_MAX_SIZE : viewport->width, width);
    viewport->height = smaller(may_grow ? VIEWPORT_MAX_SIZE : viewport->height, height);
    arrangement_free(&arrangement);
}
