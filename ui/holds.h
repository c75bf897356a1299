// What holds each key down. A key is pressed with its first hold and released with its last.
#pragma once

#include "ui/link/scene.h"

enum {
    HOLD_MOUSE = 1,
    HOLD_KEYBOARD = 2,
    HOLD_KEYPAD = 4,
    HOLD_LATCH = 8,
    HOLD_ANY = 15,
};

typedef void hold_edge_t(void *context, int unit, int screen, bool down);

typedef struct {
    size_t unit_count;
    uint8_t (*keys)[DEVICE_MAX_SCREENS]; // HOLD_ bits, by unit and screen
    hold_edge_t *edge;
    void *context;
} holds_t;

holds_t holds_create(size_t unit_count, hold_edge_t *edge, void *context);
void holds_free(holds_t *holds);

void holds_set(holds_t *holds, int unit, int screen, unsigned kinds, bool held);

// Lets go of these kinds on every key, and says whether there were any.
bool holds_release(holds_t *holds, unsigned kinds);

// Forgets the holds on keys that a step from elsewhere has released. The scene must have been
// captured after every edge so far was carried out.
void holds_follow(holds_t *holds, const scene_t *scene);
