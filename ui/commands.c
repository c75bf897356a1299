// What each action does.
#include <SDL_clipboard.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/disk/files.h"
#include "ui/still.h"
#include "ui/window_internal.h"

static const double speeds[] = {0.01, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 10, 25, 100, 1000};

// `field` is NULL for a step that has none.
static void submit(window_t *window, const char *name, const char *field, cJSON *value)
{
    cJSON *step = cJSON_CreateObject();
    cJSON_AddStringToObject(step, "do", name);
    if (field)
        cJSON_AddItemToObject(step, field, value);
    window->link.submit(window->link.context, step);
}

void command_key_edge(void *context, int unit, int screen, bool down)
{
    window_t *window = context;
    window->link.move_key(window->link.context, unit, screen, down);
}

static void copy_port(window_t *window, const char *port)
{
    if (SDL_SetClipboardText(port) == 0)
        window_toast(window, TOAST_NOTE, "Copied %s", port);
    else
        window_toast(window, TOAST_ERROR, "Cannot copy the path: %s", SDL_GetError());
}

static void act_on_device(window_t *window, action_t action, const scene_unit_t *unit)
{
    const char *step = "power_cycle";
    if (action == ACTION_PLUG)
        step = unit->plugged ? "unplug" : "plug";
    if (action == ACTION_CARD)
        step = unit->card_inserted ? "eject" : "insert";
    if (action == ACTION_COPY_PORT)
        copy_port(window, unit->port);
    else
        submit(window, step, "device", cJSON_CreateString(unit->spec->id));
}

static double next_speed(double speed, action_t action)
{
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        if (action == ACTION_FASTER && speeds[i] > speed)
            return speeds[i];
        if (action == ACTION_SLOWER && speeds[COUNT_OF(speeds) - 1 - i] < speed)
            return speeds[COUNT_OF(speeds) - 1 - i];
    }
    return action == ACTION_REAL_TIME ? 1 : speed;
}

static void act_on_clock(window_t *window, action_t action)
{
    controls_t *controls = &window->controls;
    if (action == ACTION_PAUSE) {
        controls->paused = !controls->paused;
        submit(window, controls->paused ? "pause" : "resume", NULL, NULL);
    } else {
        controls->speed = next_speed(controls->speed, action);
        submit(window, "speed", "factor", cJSON_CreateNumber(controls->speed));
    }
}

static void act_on_sound(window_t *window, action_t action)
{
    controls_t *controls = &window->controls;
    int change = (action == ACTION_LOUDER) - (action == ACTION_QUIETER);
    controls->muted = action == ACTION_MUTE && !controls->muted;
    controls->volume = larger(0, smaller(controls->volume + change, VOLUME_STEPS));
    if (controls->muted)
        window_toast(window, TOAST_NOTE, "Buzzer muted");
    else
        window_toast(window, TOAST_NOTE, "Buzzer volume %d%%",
                     controls->volume * 100 / VOLUME_STEPS);
}

// What the window shows, less its toolbar and messages, and with whatever is scrolled out of sight.
static viewport_t whole_panel(const window_t *window)
{
    const layout_t *layout = painter_layout(window->painter);
    int width = layout->viewport.width + layout->most_scroll[AXIS_ACROSS];
    int height = layout->stage.h + layout->most_scroll[AXIS_DOWN];
    return (viewport_t){smaller(width, VIEWPORT_MAX_SIZE),
                        larger(1, smaller(height, VIEWPORT_MAX_SIZE)), layout->viewport.zoom,
                        .inspector = layout->viewport.inspector,
                        .presenting = layout->viewport.presenting};
}

static void report_file(window_t *window, bool saved, const char *path, const problem_t *problem)
{
    if (saved) {
        window->link.notice("saved %s", path);
        window_toast(window, TOAST_NOTE, "Saved %s",
                     window->viewport.presenting ? path_name(path) : path);
    } else {
        window->link.notice("%s", problem->text);
        window_toast(window, TOAST_ERROR, "%s", problem->text);
    }
}

static void save_screenshot(window_t *window)
{
    problem_t problem;
    viewport_t viewport = whole_panel(window);
    uint8_t *rgb = still_paint(window->scene, &viewport, window->controls.grid);
    char *path = window->link.new_file(window->link.context, ".png", &problem);
    bool saved =
        path && window->link.save_picture(path, viewport.width, viewport.height, rgb, &problem);
    report_file(window, saved, path, &problem);
    free(path);
    free(rgb);
}

static void start_recording(window_t *window)
{
    problem_t problem;
    viewport_t viewport = whole_panel(window);
    char *path = window->link.new_file(window->link.context, ".gif", &problem);
    window->last_shot = wall_now();
    if (path)
        window->film = film_start(path, window->scene, &viewport, window->controls.grid,
                                  window->last_shot, &problem);
    window->controls.recording = window->film != NULL;
    if (window->film)
        window_toast(window, TOAST_NOTE, "Recording; %s stops", actions[ACTION_RECORD].keys_label);
    else
        report_file(window, false, path, &problem);
    free(path);
}

void command_stop_recording(window_t *window)
{
    problem_t problem;
    film_shoot(window->film, wall_now());
    char *path = text_copy(film_path(window->film));
    report_file(window, film_finish(window->film, wall_now(), &problem), path, &problem);
    window->film = NULL;
    window->controls.recording = false;
    free(path);
}

static void set_presenting(window_t *window, bool presenting)
{
    window->viewport.presenting = presenting;
    window->controls.toasts[TOAST_NOTE].text[0] = 0;
    window->needs_layout = true;
    window_show_title(window);
    // A GIF keeps one layout, and must not go on showing what is now hidden.
    if (window->film && presenting)
        command_stop_recording(window);
}

static bool dismiss(window_t *window, toast_kind_t kind)
{
    bool showing = painter_toast(window->painter, kind).h > 0;
    if (showing)
        window->controls.toasts[kind].text[0] = 0;
    return showing;
}

// One thing at a time, the most urgent first.
static void escape(window_t *window)
{
    if (window->controls.help)
        window->controls.help = false;
    else if (!dismiss(window, TOAST_ERROR) && !holds_release(&window->holds, HOLD_LATCH) &&
             !dismiss(window, TOAST_WARNINGS) && desktop_is_full_screen(window->desktop))
        desktop_set_full_screen(window->desktop, false);
}

void command_run(void *context, action_t action, int unit)
{
    window_t *window = context;
    int page = painter_layout(window->painter)->stage.h * 3 / 4;
    switch (action) {
    case ACTION_COPY_PORT:
    case ACTION_POWER_CYCLE:
    case ACTION_PLUG:
    case ACTION_CARD:
        act_on_device(window, action, &window->scene->units[unit]);
        break;
    case ACTION_PAUSE:
    case ACTION_SLOWER:
    case ACTION_FASTER:
    case ACTION_REAL_TIME:
        act_on_clock(window, action);
        break;
    case ACTION_MUTE:
    case ACTION_QUIETER:
    case ACTION_LOUDER:
        act_on_sound(window, action);
        break;
    case ACTION_HELP:
        window->controls.help = !window->controls.help;
        break;
    case ACTION_GRID:
        window->controls.grid = !window->controls.grid;
        break;
    case ACTION_INSPECTOR:
        window->viewport.inspector = !window->viewport.inspector;
        window->needs_layout = true;
        window->look_at = 0;
        break;
    case ACTION_PRESENT:
        set_presenting(window, !window->viewport.presenting);
        break;
    case ACTION_FULL_SCREEN:
        desktop_set_full_screen(window->desktop, !desktop_is_full_screen(window->desktop));
        break;
    case ACTION_PAGE_UP:
    case ACTION_PAGE_DOWN:
        window->input.scroll[AXIS_DOWN] += action == ACTION_PAGE_UP ? -page : page;
        break;
    case ACTION_SCREENSHOT:
        save_screenshot(window);
        break;
    case ACTION_RECORD:
        (window->film ? command_stop_recording : start_recording)(window);
        break;
    case ACTION_ESCAPE:
        escape(window);
        break;
    case ACTION_QUIT:
        window->closing = true;
        break;
    case ACTION_NONE:
    case ACTION_COUNT:
        break;
    }
}
