#include <SDL.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "ui/window_internal.h"

#define FRAME_TIME MILLISECONDS(10)
#define STATUS_TIME MILLISECONDS(100)
#define NOTE_TIME SECONDS(3)
#define SHOT_TIME (SECONDS(1) / FILM_DEFAULT_RATE)

// Scenes take at most one part in this many of the rig's thread.
enum { SCENE_SHARE = 10 };

window_t *window_open(const unit_spec_t *specs, size_t count, bool presenting, problem_t *problem)
{
    scene_t *scene = scene_create(specs, count);
    desktop_t *desktop = desktop_open(scene, problem);
    scene_destroy(scene);
    if (!desktop)
        return NULL;
    window_t *window = allocate(1, sizeof *window);
    window->desktop = desktop;
    window->viewport = (viewport_t){.toolbar = true, .presenting = presenting};
    window->controls.volume = VOLUME_STEPS / 2;
    window->note_until = NEVER;
    return window;
}

void window_close(window_t *window)
{
    buzzer_close(&window->buzzer);
    desktop_close(window->desktop);
    free(window);
}

void window_wake(void)
{
    desktop_wake();
}

void window_forget_thread(void)
{
    SDL_TLSCleanup();
}

void window_toast(window_t *window, toast_kind_t kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    problem_vset(&window->controls.toasts[kind], format, arguments);
    va_end(arguments);
    if (kind == TOAST_NOTE)
        window->note_until = wall_now() + NOTE_TIME;
}

static void collect_scene(window_t *window, nanos_t now)
{
    controls_t *controls = &window->controls;
    const scene_t *scene = window->scene;
    uint64_t lines = scene->log.line_count, status_changes = scene->status_changes;
    window_news_t news;
    if (!window->link.collect(window->link.context, window->scene, &news))
        return;
    window->ask_at = now + later(FRAME_TIME, news.cost * SCENE_SHARE);
    if (scene->status_changes != status_changes)
        window->look_at = earlier(window->look_at, now + STATUS_TIME);
    if (controls->log_scroll > 0)
        controls->log_scroll =
            min_size(controls->log_scroll + scene->log.line_count - lines, TRAFFIC_LINES - 1);
    if (news.caught_up) {
        controls->paused = news.paused;
        controls->speed = news.speed;
        holds_follow(&window->holds, scene);
    }
}

static nanos_t ask_for_scene(window_t *window, nanos_t now)
{
    if (window->ask_at != NEVER && now < window->ask_at)
        return window->ask_at;
    bool look_now = now >= window->look_at;
    if (window->ask_at != NEVER || look_now)
        window->link.ask(window->link.context, window->viewport.inspector, look_now);
    window->ask_at = NEVER;
    if (look_now)
        window->look_at = NEVER;
    return window->look_at;
}

static void lay_out(window_t *window)
{
    const layout_t *layout = painter_layout(window->painter);
    viewport_t *viewport = &window->viewport;
    if (window->needs_layout)
        desktop_measure(window->desktop, viewport);
    if (window->needs_layout || painter_has_new_toasts(window->painter, &window->controls))
        viewport->tray = painter_measure_tray(window->painter, viewport, &window->controls);
    bool changed = window->needs_layout || viewport->tray != layout->viewport.tray;
    for (axis_t axis = 0; axis < AXIS_COUNT; axis++) {
        int wanted = layout->viewport.scroll[axis] + window->input.scroll[axis];
        viewport->scroll[axis] = larger(0, smaller(wanted, layout->most_scroll[axis]));
        window->input.scroll[axis] = 0;
        changed |= viewport->scroll[axis] != layout->viewport.scroll[axis];
    }
    window->needs_layout = false;
    if (!changed)
        return;
    painter_set_viewport(window->painter, viewport);
    window->link.laid_out(window->link.context, viewport);
}

static nanos_t paint(window_t *window, nanos_t now)
{
    if (now >= window->note_until) {
        window->controls.toasts[TOAST_NOTE].text[0] = 0;
        window->note_until = NEVER;
    }
    lay_out(window);
    if (desktop_is_hidden(window->desktop))
        return NEVER;
    window->controls.hovered = input_target(&window->input);
    desktop_set_hand_cursor(window->desktop, window->controls.hovered != NULL);

    damage_t damage = painter_paint(window->painter, &window->controls, now);
    image_t image = painter_image(window->painter);
    if (window->exposed || damage.count > 0)
        desktop_show(window->desktop, &image, window->exposed ? NULL : damage.boxes, damage.count);
    window->exposed = false;
    return earlier(damage.again, window->note_until);
}

static nanos_t sound(window_t *window, nanos_t now)
{
    if (window->scene->beeps != window->beeps_heard && !window->controls.muted)
        buzzer_beep(&window->buzzer, (double)window->controls.volume / VOLUME_STEPS, now);
    window->beeps_heard = window->scene->beeps;
    return buzzer_tend(&window->buzzer, now);
}

static nanos_t record(window_t *window, nanos_t now)
{
    if (!window->film)
        return NEVER;
    if (now >= window->last_shot + SHOT_TIME) {
        window->last_shot = now;
        if (!film_shoot(window->film, now))
            command_stop_recording(window);
    }
    return window->last_shot + SHOT_TIME;
}

// Does what is due, and returns when there will next be something.
static nanos_t update(window_t *window)
{
    nanos_t now = wall_now();
    collect_scene(window, now);
    nanos_t due = paint(window, now);
    due = earlier(due, sound(window, now));
    due = earlier(due, record(window, now));
    return earlier(due, ask_for_scene(window, wall_now()));
}

static void on_drop(window_t *window, const char *path)
{
    SDL_Point at = desktop_pointer(window->desktop);
    const part_t *part = layout_hit(painter_layout(window->painter), at.x, at.y);
    bool on_screen = part && (part->kind == PART_KEY || part->kind == PART_MOUNT);
    window->link.drop(window->link.context, path, part ? part->unit : -1,
                      on_screen ? part->screen : -1);
}

static void on_event(window_t *window, const SDL_Event *event)
{
    input_handle(&window->input, event);
    if (event->type == SDL_QUIT)
        window->closing = true;
    if (event->type == SDL_DROPFILE)
        on_drop(window, event->drop.file);
    if (event->type == SDL_DROPFILE || event->type == SDL_DROPTEXT)
        SDL_free(event->drop.file);
    if (event->type == SDL_WINDOWEVENT) {
        int what = event->window.event;
        window->exposed |= what == SDL_WINDOWEVENT_EXPOSED || what == SDL_WINDOWEVENT_SHOWN ||
                           what == SDL_WINDOWEVENT_RESTORED;
        window->needs_layout |=
            what == SDL_WINDOWEVENT_SIZE_CHANGED || what == SDL_WINDOWEVENT_DISPLAY_CHANGED;
    }
}

bool window_run(window_t *window)
{
    while (!window->closing && !window->link.has_ended(window->link.context)) {
        nanos_t due = update(window), now = wall_now();
        nanos_t limit = due == NEVER ? NEVER : due - earlier(due, now);
        for (SDL_Event event; desktop_next_event(window->desktop, &event, limit); limit = 0)
            on_event(window, &event);
    }
    return !window->closing;
}

void window_show_title(window_t *window)
{
    desktop_set_title(window->desktop,
                      window->viewport.presenting ? "presentation" : window->controls.title);
}

void window_attach(window_t *window, const unit_spec_t *specs, size_t count, const char *title,
                   const window_link_t *link)
{
    controls_t *controls = &window->controls;
    window->link = *link;
    window->scene = scene_create(specs, count);
    window->holds = holds_create(count, command_key_edge, window);
    controls->title = title;
    controls->holds = &window->holds;
    controls->log_scroll = 0;
    controls->toasts[TOAST_WARNINGS].text[0] = 0;
    window->viewport.scroll[AXIS_DOWN] = window->viewport.scroll[AXIS_ACROSS] = 0;
    window->viewport.tray = 0;
    window->look_at = 0;
    window->beeps_heard = 0;

    desktop_measure(window->desktop, &window->viewport);
    window->painter = painter_create(window->scene, &window->viewport);
    window->input =
        (input_t){window->scene, window->painter, &window->holds, controls, command_run, window};
    link->laid_out(link->context, &window->viewport);
    if (!painter_has_font(window->painter))
        link->notice("found no font, so the window has no text; install fonts-inter or "
                     "fonts-dejavu-core, or name a font file in OLEDSIM_FONT");
    update(window);
    window_show_title(window);
}

void window_detach(window_t *window)
{
    holds_release(&window->holds, HOLD_ANY);
    if (window->film)
        command_stop_recording(window);
    holds_free(&window->holds);
    painter_destroy(window->painter);
    scene_destroy(window->scene);
}
