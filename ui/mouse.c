#include "ui/mouse.h"

#include <SDL.h>
#include <SDL_syswm.h>

enum { POLL_MILLISECONDS = 15 };

#ifdef SDL_VIDEO_DRIVER_X11
// Passes on X11's own presses in place of SDL's.
static int take_presses_from_x11(void *nothing, SDL_Event *event)
{
    (void)nothing;
    if (event->type == SDL_MOUSEBUTTONDOWN)
        return event->button.which == SDL_TOUCH_MOUSEID;
    if (event->type != SDL_SYSWMEVENT)
        return 1;
    const XButtonEvent *press = &event->syswm.msg->msg.x11.event.xbutton;
    if (press->type != ButtonPress || press->button > Button3)
        return 0;
    event->button = (SDL_MouseButtonEvent){SDL_MOUSEBUTTONDOWN, .button = (Uint8)press->button,
                                           .state = SDL_PRESSED, .x = press->x, .y = press->y};
    return 1;
}
#endif

void mouse_start(void)
{
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    // A capture would hide that the pointer has left, and is ended in the same ways as the grab.
    SDL_SetHint(SDL_HINT_MOUSE_AUTO_CAPTURE, "0");
#ifdef SDL_VIDEO_DRIVER_X11
    if (SDL_strcmp(SDL_GetCurrentVideoDriver(), "x11") == 0) {
        SDL_SetEventFilter(take_presses_from_x11, NULL);
        SDL_EventState(SDL_SYSWMEVENT, SDL_ENABLE);
    }
#endif
}

bool mouse_wait_event(mouse_t *mouse, SDL_Event *event, int milliseconds)
{
    if (mouse->strayed && (milliseconds < 0 || milliseconds > POLL_MILLISECONDS))
        milliseconds = POLL_MILLISECONDS;
    if (!SDL_WaitEventTimeout(event, milliseconds)) {
        if (!mouse->strayed || SDL_GetGlobalMouseState(NULL, NULL) & SDL_BUTTON_LMASK)
            return false;
        event->button = (SDL_MouseButtonEvent){SDL_MOUSEBUTTONUP, .button = SDL_BUTTON_LEFT};
    }
    bool is_button = event->type == SDL_MOUSEBUTTONDOWN || event->type == SDL_MOUSEBUTTONUP;
    if (is_button && event->button.button == SDL_BUTTON_LEFT)
        *mouse = (mouse_t){.down = event->type == SDL_MOUSEBUTTONDOWN};
    if (event->type == SDL_WINDOWEVENT && event->window.event == SDL_WINDOWEVENT_LEAVE)
        mouse->strayed = mouse->down;
    return true;
}
