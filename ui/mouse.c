#include "ui/mouse.h"

#include <SDL.h>

#include "ui/x11.h"

enum { POLL_MILLISECONDS = 15 };

void mouse_start(void)
{
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    // A capture would hide that the pointer has left, and is ended in the same ways as the grab.
    // By name, since SDL captures only from 2.0.22.
    SDL_SetHint("SDL_MOUSE_AUTO_CAPTURE", "0");
    x11_pass_presses_on();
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
