#include "ui/action.h"

#include "sim/base/memory.h"

const action_info_t actions[ACTION_COUNT] = {
    [ACTION_PAUSE] = {"pause", "Pause or resume", "Space", {SDLK_SPACE, SDLK_PAUSE}},
    [ACTION_SLOWER] = {"slower", "Slower", "-", {SDLK_MINUS, SDLK_KP_MINUS}},
    [ACTION_FASTER] = {"faster", "Faster", "+", {SDLK_PLUS, SDLK_EQUALS, SDLK_KP_PLUS}},
    [ACTION_REAL_TIME] = {"real_time", "Real time", "Backspace", {SDLK_BACKSPACE}},
    [ACTION_HELP] = {"help", "Help", "F1", {SDLK_F1, SDLK_QUESTION, SDLK_SLASH}},
    [ACTION_INSPECTOR] = {"inspector", "Inspector", "F2", {SDLK_F2, SDLK_TAB}, SDLK_i},
    [ACTION_GRID] = {"grid", "Pixel grid", "F3", {SDLK_F3}, SDLK_g},
    [ACTION_MUTE] = {"mute", "Mute the buzzer", "F4", {SDLK_F4}, SDLK_m},
    [ACTION_PRESENT] = {"present", "Presentation mode", "F5", {SDLK_F5}, SDLK_p},
    [ACTION_QUIETER] = {"quieter", "Quieter", "Down", {SDLK_DOWN}, .repeats = true},
    [ACTION_LOUDER] = {"louder", "Louder", "Up", {SDLK_UP}, .repeats = true},
    [ACTION_RECORD] = {"record", "Start or stop a GIF", "F9", {SDLK_F9}, SDLK_r},
    [ACTION_FULL_SCREEN] = {"full_screen", "Full screen", "F11", {SDLK_F11}, SDLK_f},
    [ACTION_SCREENSHOT] = {"screenshot", "Save a screenshot", "F12", {SDLK_F12}, SDLK_s},
    [ACTION_PAGE_UP] = {"page_up", "Scroll up", "PgUp", {SDLK_PAGEUP}, .repeats = true},
    [ACTION_PAGE_DOWN] = {"page_down", "Scroll down", "PgDn", {SDLK_PAGEDOWN}, .repeats = true},
    [ACTION_ESCAPE] = {"escape", "Close, or unlatch", "Esc", {SDLK_ESCAPE}},
    [ACTION_QUIT] = {"quit", "Quit", "Ctrl+Q", .with_control = SDLK_q},
    [ACTION_COPY_PORT] = {"copy_port", "Copy the port's path"},
    [ACTION_POWER_CYCLE] = {"power_cycle", "Power cycle"},
    [ACTION_PLUG] = {"plug", "Unplug the serial cable, or plug it in"},
    [ACTION_CARD] = {"card", "Eject the card, or insert it"},
};

// Alt and the logo key are the desktop's.
#define DESKTOP_MODIFIERS (KMOD_LALT | KMOD_GUI)

action_t action_for_key(const SDL_Keysym *key)
{
    if (key->sym == SDLK_UNKNOWN || key->mod & DESKTOP_MODIFIERS)
        return ACTION_NONE;
    for (action_t action = ACTION_NONE; action < ACTION_COUNT; action++) {
        const action_info_t *info = &actions[action];
        for (size_t i = 0; i < COUNT_OF(info->keys); i++) {
            if (key->sym == (key->mod & KMOD_CTRL ? info->with_control : info->keys[i]))
                return action;
        }
    }
    return ACTION_NONE;
}

char shortcut_for_key(const SDL_Keysym *key)
{
    SDL_Scancode place = key->scancode;
    if (key->mod & (KMOD_CTRL | DESKTOP_MODIFIERS))
        return 0;
    // Digits go by place, since some layouts need Shift for them.
    if (place >= SDL_SCANCODE_1 && place <= SDL_SCANCODE_0)
        return SHORTCUTS[place - SDL_SCANCODE_1];
    if (place >= SDL_SCANCODE_KP_1 && place <= SDL_SCANCODE_KP_0)
        return SHORTCUTS[place - SDL_SCANCODE_KP_1];
    if (key->sym >= SDLK_a && key->sym <= SDLK_z)
        return (char)('A' + key->sym - SDLK_a);
    bool other_alphabet = key->sym > 0x7F && place >= SDL_SCANCODE_A && place <= SDL_SCANCODE_Z;
    return (char)(other_alphabet ? 'A' + place - SDL_SCANCODE_A : 0);
}
