#include "ui/input.h"

#include <string.h>

enum { WHEEL_POINTS = 80, WHEEL_LINES = 3 };

// TOAST_KINDS if there is none.
static toast_kind_t toast_under_pointer(const input_t *input)
{
    toast_kind_t kind = 0;
    while (kind < TOAST_KINDS &&
           !box_holds(painter_toast(input->painter, kind), input->x, input->y))
        kind++;
    return kind;
}

static const part_t *part_under_pointer(const input_t *input)
{
    return layout_hit(painter_layout(input->painter), input->x, input->y);
}

// NULL if none is held, or the rig has come to fit.
static const part_t *dragged_bar(const input_t *input)
{
    const layout_t *layout = painter_layout(input->painter);
    for (size_t i = 0; input->drag.held && i < layout->part_count; i++) {
        if (layout->parts[i].kind == PART_SCROLL_BAR && layout->parts[i].axis == input->drag.axis)
            return &layout->parts[i];
    }
    return NULL;
}

const part_t *input_target(const input_t *input)
{
    if (input->drag.held)
        return dragged_bar(input);
    const part_t *part = part_under_pointer(input);
    if (!part || !input->pointer_inside || input->controls->help ||
        toast_under_pointer(input) != TOAST_KINDS)
        return NULL;
    bool is_key = part->kind == PART_KEY &&
                  input->scene->units[part->unit].spec->screens[part->screen].has_key;
    return is_key || part->kind == PART_BUTTON || part->kind == PART_SCROLL_BAR ? part : NULL;
}

static void follow_drag(input_t *input)
{
    const part_t *bar = dragged_bar(input);
    if (!bar)
        return;
    const layout_t *layout = painter_layout(input->painter);
    bool down = bar->axis == AXIS_DOWN;
    int travel = down ? bar->box.h - bar->thumb.h : bar->box.w - bar->thumb.w;
    int way = (down ? input->y - bar->box.y : input->x - bar->box.x) - input->drag.grip;
    double share = fmax(0, fmin(1, (double)way / larger(1, travel)));
    input->scroll[bar->axis] =
        (int)lround(share * layout->most_scroll[bar->axis]) - layout->viewport.scroll[bar->axis];
}

// A click beside the thumb brings its middle there.
static void start_drag(input_t *input, const part_t *bar)
{
    bool down = bar->axis == AXIS_DOWN, on_thumb = box_holds(bar->thumb, input->x, input->y);
    input->drag.held = true;
    input->drag.axis = bar->axis;
    input->drag.grip = down ? input->y - bar->thumb.y : input->x - bar->thumb.x;
    if (on_thumb)
        return;
    input->drag.grip = (down ? bar->thumb.h : bar->thumb.w) / 2;
    follow_drag(input);
}

static void point_at(input_t *input, int x, int y)
{
    input->pointer_inside = true;
    input->x = x;
    input->y = y;
}

static void on_left_button_up(input_t *input)
{
    holds_release(input->holds, HOLD_MOUSE);
    input->drag.held = false;
}

static void on_button_down(input_t *input, int button)
{
    if (button == SDL_BUTTON_LEFT)
        on_left_button_up(input); // in case the last release was never seen
    const part_t *part = input_target(input);
    toast_kind_t toast = toast_under_pointer(input);
    if (toast != TOAST_KINDS && !input->controls->help) {
        input->controls->toasts[toast].text[0] = 0;
    } else if (!part) {
        input->controls->help = false;
    } else if (part->kind == PART_SCROLL_BAR) {
        if (button == SDL_BUTTON_LEFT)
            start_drag(input, part);
    } else if (part->kind == PART_BUTTON) {
        if (button == SDL_BUTTON_LEFT)
            input->act(input->context, part->action, part->unit);
    } else if (button == SDL_BUTTON_LEFT) {
        holds_set(input->holds, part->unit, part->screen, HOLD_MOUSE, true);
    } else if (button == SDL_BUTTON_RIGHT) {
        bool latched = input->holds->keys[part->unit][part->screen] & HOLD_LATCH;
        holds_set(input->holds, part->unit, part->screen, HOLD_LATCH, !latched);
    }
}

static void scroll_by(input_t *input, axis_t axis, int notches)
{
    input->scroll[axis] +=
        notches * zoomed(painter_layout(input->painter)->viewport.zoom, WHEEL_POINTS);
}

static void on_wheel(input_t *input, int up)
{
    const part_t *part = part_under_pointer(input);
    if (part && part->kind == PART_INSPECTOR) {
        int lines = (int)min_size(input->scene->log.line_count, TRAFFIC_LINES);
        int wanted = (int)input->controls->log_scroll + up * WHEEL_LINES;
        input->controls->log_scroll = (size_t)larger(0, smaller(wanted, lines - 1));
    } else if (part && part->action == ACTION_MUTE) {
        input->act(input->context, up > 0 ? ACTION_LOUDER : ACTION_QUIETER, -1);
    } else {
        bool only_across = painter_layout(input->painter)->most_scroll[AXIS_DOWN] == 0;
        scroll_by(input, only_across ? AXIS_ACROSS : AXIS_DOWN, -up);
    }
}

static void hold_shortcut(input_t *input, SDL_Scancode place, char shortcut, bool held)
{
    const layout_t *layout = painter_layout(input->painter);
    bool on_keypad = place >= SDL_SCANCODE_KP_1 && place <= SDL_SCANCODE_KP_0;
    input->shortcuts_down[place] = (char)(held ? shortcut : 0);
    for (const part_t *part = layout->parts; part < layout->parts + layout->part_count; part++) {
        if (part->kind == PART_KEY && part->shortcut == shortcut)
            holds_set(input->holds, part->unit, part->screen,
                      on_keypad ? HOLD_KEYPAD : HOLD_KEYBOARD, held);
    }
}

static void on_key_down(input_t *input, const SDL_KeyboardEvent *event)
{
    char shortcut = shortcut_for_key(&event->keysym);
    action_t action = action_for_key(&event->keysym);
    if (shortcut && !event->repeat)
        hold_shortcut(input, event->keysym.scancode, shortcut, true);
    else if (!shortcut && action && (!event->repeat || actions[action].repeats))
        input->act(input->context, action, -1);
}

// A latch stays, since its purpose is to hold a key while the user works elsewhere.
static void on_window_event(input_t *input, int what)
{
    if (what == SDL_WINDOWEVENT_LEAVE)
        input->pointer_inside = false;
    if (what == SDL_WINDOWEVENT_FOCUS_LOST || what == SDL_WINDOWEVENT_HIDDEN ||
        what == SDL_WINDOWEVENT_MINIMIZED) {
        holds_release(input->holds, HOLD_ANY & ~HOLD_LATCH);
        input->drag.held = false;
        memset(input->shortcuts_down, 0, sizeof input->shortcuts_down);
    }
}

void input_handle(input_t *input, const SDL_Event *event)
{
    switch (event->type) {
    case SDL_MOUSEMOTION:
        point_at(input, event->motion.x, event->motion.y);
        follow_drag(input);
        break;
    case SDL_MOUSEBUTTONDOWN:
        point_at(input, event->button.x, event->button.y);
        on_button_down(input, event->button.button);
        break;
    case SDL_MOUSEBUTTONUP:
        if (event->button.button == SDL_BUTTON_LEFT)
            on_left_button_up(input);
        break;
    case SDL_MOUSEWHEEL:
        scroll_by(input, AXIS_ACROSS, event->wheel.x);
        if (event->wheel.y != 0)
            on_wheel(input, event->wheel.y);
        break;
    case SDL_KEYDOWN:
        on_key_down(input, &event->key);
        break;
    case SDL_KEYUP: {
        // The modifiers may have changed since it went down.
        SDL_Scancode place = event->key.keysym.scancode;
        if (input->shortcuts_down[place])
            hold_shortcut(input, place, input->shortcuts_down[place], false);
        break;
    }
    case SDL_WINDOWEVENT:
        on_window_event(input, event->window.event);
        break;
    default:
        break;
    }
}
