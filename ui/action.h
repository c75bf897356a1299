// What the window's buttons and command keys do. Input, hints and help all read one table.
#pragma once

#include <SDL_keyboard.h>
#include <stdbool.h>

// In the order of the help card.
typedef enum {
    ACTION_NONE,
    ACTION_PAUSE,
    ACTION_SLOWER,
    ACTION_FASTER,
    ACTION_REAL_TIME,
    ACTION_QUIETER,
    ACTION_LOUDER,
    ACTION_PAGE_UP,
    ACTION_PAGE_DOWN,
    ACTION_ESCAPE,
    ACTION_HELP,
    ACTION_INSPECTOR,
    ACTION_GRID,
    ACTION_MUTE,
    ACTION_PRESENT,
    ACTION_RECORD,
    ACTION_FULL_SCREEN,
    ACTION_SCREENSHOT,
    ACTION_QUIT,

    // These act on one device.
    ACTION_COPY_PORT,
    ACTION_POWER_CYCLE,
    ACTION_PLUG,
    ACTION_CARD,

    ACTION_COUNT
} action_t;

typedef struct {
    const char *name; // for scripts
    const char *label;
    const char *keys_label; // NULL if no key does it
    SDL_Keycode keys[3];
    SDL_Keycode with_control;
    bool repeats; // while its key is held
} action_info_t;

extern const action_info_t actions[ACTION_COUNT];

action_t action_for_key(const SDL_Keysym *key);

// The keyboard keys that press the devices' keys, in the order of the rig.
#define SHORTCUTS "1234567890QWERTYUIOPASDFGHJKLZXCVBNM"

// The character of SHORTCUTS that this key stands for, or 0.
char shortcut_for_key(const SDL_Keysym *key);
