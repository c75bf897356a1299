#include "ui/desktop.h"

#include <SDL.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "ui/glass.h"
#include "ui/mouse.h"
#include "ui/x11.h"

// In points. The window starts with room to open the inspector beside two keys at a scale of 2.
enum { START_WIDTH = 940, START_HEIGHT = 520, START_SCALE = 3, TITLE_BAR = 34, BORDER = 8 };

struct desktop {
    SDL_Window *window;
    glass_t glass;
    SDL_Cursor *hand;
    bool shows_hand, placed;
    mouse_t mouse;
};

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value;
}

static void set_hints(void)
{
    // Left to choose, SDL would take over a text console, or draw to nowhere.
    const char *on_x11 = is_set("WAYLAND_DISPLAY") ? "x11,wayland" : "x11";
    // By name, since SDL has this hint only from 2.0.22.
    SDL_SetHint("SDL_VIDEODRIVER", is_set("DISPLAY") ? on_x11 : "wayland");
    SDL_SetHint(SDL_HINT_APP_NAME, "oledsim");
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
}

static bool start_video(problem_t *problem)
{
    set_hints();
    x11_forgive_lost_windows();
    if (SDL_InitSubSystem(SDL_INIT_VIDEO) != 0)
        return problem_set(problem, "no display: %s", SDL_GetError());
    const char *driver = SDL_GetCurrentVideoDriver();
    if (!strcmp(driver, "offscreen") || !strcmp(driver, "dummy") || !strcmp(driver, "evdev"))
        return problem_set(problem, "no display: SDL's %s driver shows nothing", driver);
    SDL_StopTextInput();
    mouse_start();
    return true;
}

// `ratio` is the pixels to each of the desktop's own units: 2 on a HiDPI Wayland desktop.
static double zoom_of(int display, double ratio)
{
    const char *chosen = getenv("OLEDSIM_ZOOM");
    double zoom = chosen ? strtod(chosen, NULL) : 0;
    if (zoom >= 1 && zoom <= 8)
        return zoom;
    box_t bounds = {0};
    SDL_GetDisplayBounds(larger(0, display), &bounds);
    return fmax(ratio, layout_zoom_for((int)(bounds.w * ratio), (int)(bounds.h * ratio)));
}

// Centred with its title bar, which a window manager adds by pushing the window down.
static box_t starting_place(const scene_t *scene)
{
    box_t usable = {0, 0, START_WIDTH, START_HEIGHT + TITLE_BAR};
    SDL_GetDisplayUsableBounds(0, &usable);
    double zoom = zoom_of(0, 1);
    usable.w -= zoomed(zoom, 2 * BORDER);
    usable.h -= zoomed(zoom, TITLE_BAR);
    viewport_t viewport = {usable.w, usable.h, zoom, .toolbar = true};
    layout_shrink_to_fit(scene, &viewport, zoomed(zoom, START_SCALE), false);
    box_t place =
        box_centred(usable, larger(viewport.width, smaller(usable.w, zoomed(zoom, START_WIDTH))),
                    larger(viewport.height, smaller(usable.h, zoomed(zoom, START_HEIGHT))));
    return box_moved(place, zoomed(zoom, BORDER), 0);
}

static bool create_window(desktop_t *desktop, const scene_t *scene, problem_t *problem)
{
    box_t place = starting_place(scene);
    SDL_Window *window = SDL_CreateWindow("oledsim", place.x, place.y, place.w, place.h,
                                          SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    if (window && glass_open(&desktop->glass, window)) {
        SDL_SetWindowMinimumSize(window, VIEWPORT_MIN_WIDTH, VIEWPORT_MIN_HEIGHT);
        desktop->window = window;
        return true;
    }
    return problem_set(problem, "cannot open a window on this display: %s", SDL_GetError());
}

desktop_t *desktop_open(const scene_t *scene, problem_t *problem)
{
    desktop_t desktop = {0};
    if (!start_video(problem) || !create_window(&desktop, scene, problem)) {
        SDL_Quit();
        return NULL;
    }
    desktop.hand = SDL_CreateSystemCursor(SDL_SYSTEM_CURSOR_HAND);
    return duplicate(&desktop, sizeof desktop);
}

void desktop_close(desktop_t *desktop)
{
    SDL_FreeCursor(desktop->hand);
    glass_close(&desktop->glass);
    SDL_DestroyWindow(desktop->window);
    SDL_Quit();
    free(desktop);
}

static double pixel_ratio(const desktop_t *desktop)
{
    int units = 0;
    SDL_GetWindowSize(desktop->window, &units, NULL);
    int pixels = glass_size(&desktop->glass).w;
    return pixels > 0 && units > 0 ? (double)pixels / units : 1;
}

void desktop_measure(const desktop_t *desktop, viewport_t *viewport)
{
    box_t size = glass_size(&desktop->glass);
    // A tiling desktop may ignore the least size; the window then shows a corner of the picture.
    viewport->width = larger(VIEWPORT_MIN_WIDTH, smaller(size.w, VIEWPORT_MAX_SIZE));
    viewport->height = larger(VIEWPORT_MIN_HEIGHT, smaller(size.h, VIEWPORT_MAX_SIZE));
    viewport->zoom = zoom_of(SDL_GetWindowDisplayIndex(desktop->window), pixel_ratio(desktop));
}

static void to_pixels(const desktop_t *desktop, int *x, int *y)
{
    double ratio = pixel_ratio(desktop);
    *x = (int)(*x * ratio);
    *y = (int)(*y * ratio);
}

// sdl2-compat undoes the window manager's push, which can hide the title bar.
static void keep_title_bar_in_sight(SDL_Window *window)
{
    box_t usable = {0};
    SDL_Point corner;
    int title_bar = 0;
    SDL_GetDisplayUsableBounds(0, &usable);
    SDL_GetWindowPosition(window, &corner.x, &corner.y);
    SDL_GetWindowBordersSize(window, &title_bar, NULL, NULL, NULL);
    if (title_bar > 0 && corner.y < usable.y + title_bar)
        SDL_SetWindowPosition(window, corner.x, usable.y + title_bar);
}

bool desktop_next_event(desktop_t *desktop, SDL_Event *event, nanos_t limit)
{
    nanos_t milliseconds = (limit + MILLISECONDS(1) - 1) / MILLISECONDS(1);
    if (!mouse_wait_event(&desktop->mouse, event, limit == NEVER ? -1 : (int)milliseconds))
        return false;
    if (event->type == SDL_WINDOWEVENT && event->window.event == SDL_WINDOWEVENT_EXPOSED &&
        !desktop->placed) {
        keep_title_bar_in_sight(desktop->window);
        desktop->placed = true;
    }
    if (event->type == SDL_MOUSEMOTION)
        to_pixels(desktop, &event->motion.x, &event->motion.y);
    if (event->type == SDL_MOUSEBUTTONDOWN)
        to_pixels(desktop, &event->button.x, &event->button.y);
    return true;
}

void desktop_wake(void)
{
    SDL_PushEvent(&(SDL_Event){.type = SDL_USEREVENT});
}

void desktop_show(desktop_t *desktop, const image_t *image, const box_t *boxes, size_t count)
{
    glass_show(&desktop->glass, image, boxes, count);
}

bool desktop_is_hidden(const desktop_t *desktop)
{
    return SDL_GetWindowFlags(desktop->window) & (SDL_WINDOW_HIDDEN | SDL_WINDOW_MINIMIZED);
}

SDL_Point desktop_pointer(const desktop_t *desktop)
{
    SDL_Point point, corner = {0};
    if (SDL_GetMouseFocus() == desktop->window) {
        SDL_GetMouseState(&point.x, &point.y);
    } else {
        SDL_GetGlobalMouseState(&point.x, &point.y);
        SDL_GetWindowPosition(desktop->window, &corner.x, &corner.y);
    }
    point = (SDL_Point){point.x - corner.x, point.y - corner.y};
    to_pixels(desktop, &point.x, &point.y);
    return point;
}

void desktop_set_title(desktop_t *desktop, const char *subject)
{
    buffer_t title = {0};
    buffer_append_text(&title, "oledsim: ");
    text_append_harmless(&title, subject, strnlen(subject, 200));
    SDL_SetWindowTitle(desktop->window, buffer_text(&title));
    buffer_free(&title);
}

void desktop_set_hand_cursor(desktop_t *desktop, bool hand)
{
    if (desktop->hand && hand != desktop->shows_hand)
        SDL_SetCursor(hand ? desktop->hand : SDL_GetDefaultCursor());
    desktop->shows_hand = hand;
}

bool desktop_is_full_screen(const desktop_t *desktop)
{
    return SDL_GetWindowFlags(desktop->window) & SDL_WINDOW_FULLSCREEN;
}

void desktop_set_full_screen(desktop_t *desktop, bool full)
{
    SDL_SetWindowFullscreen(desktop->window, full ? SDL_WINDOW_FULLSCREEN_DESKTOP : 0);
}
