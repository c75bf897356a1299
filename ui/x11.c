#include "ui/x11.h"

#include <SDL.h>
#include <SDL_syswm.h>
#include <stdbool.h>

static XErrorHandler usual_handler;

static int on_error(Display *display, XErrorEvent *error)
{
    return error->error_code == BadWindow ? 0 : usual_handler(display, error);
}

void x11_forgive_lost_windows(void)
{
    if (!usual_handler)
        usual_handler = XSetErrorHandler(on_error);
}

// Turns X11's own presses into SDL events, and drops SDL's copy, which comes next if at all.
// sdl2-compat hears the mouse through XInput instead, so there SDL's presses are the only ones.
static int filter_event(void *nothing, SDL_Event *event)
{
    (void)nothing;
    static bool just_passed_on;
    if (event->type == SDL_MOUSEBUTTONDOWN)
        return !just_passed_on;
    if (event->type != SDL_SYSWMEVENT)
        return 1;
    const XButtonEvent *press = &event->syswm.msg->msg.x11.event.xbutton;
    just_passed_on = press->type == ButtonPress;
    if (!just_passed_on || press->button > Button3)
        return 0;
    event->button = (SDL_MouseButtonEvent){SDL_MOUSEBUTTONDOWN, .button = (Uint8)press->button,
                                           .state = SDL_PRESSED, .x = press->x, .y = press->y};
    return 1;
}

void x11_pass_presses_on(void)
{
    if (SDL_strcmp(SDL_GetCurrentVideoDriver(), "x11") != 0)
        return;
    SDL_SetEventFilter(filter_event, NULL);
    SDL_EventState(SDL_SYSWMEVENT, SDL_ENABLE);
}
