// Which face each key has, as presses and time move it. It knows nothing of lines or screens.
#pragma once

#include "sim/engine/deck/deck.h"

typedef struct {
    uint32_t face;
    nanos_t appeared; // NEVER until the screen has shown it
    bool spent;       // its `then` has happened
    uint32_t turn;    // goes up whenever the key is given a face, even the same one
    uint32_t likely;  // on a card: where the last action sent it, or NO_FACE
} key_face_t;

typedef struct {
    const deck_t *deck;
    key_face_t keys[DEVICE_MAX_SCREENS];
} deck_faces_t;

deck_faces_t faces_start(const deck_t *deck);
const deck_face_t *faces_on(const deck_faces_t *faces, int screen);
void faces_press(deck_faces_t *faces, int screen);

// Does every `then` that is due, and returns when the next is.
nanos_t faces_run(deck_faces_t *faces, nanos_t now);

// The frame that is due, and when the next one is: NEVER for a still face.
const deck_frame_t *faces_frame(const deck_faces_t *faces, int screen, nanos_t now, nanos_t *until);

// A card runs its design by itself, so its faces are only followed, by the addresses that it shows.
void faces_follow_press(deck_faces_t *faces, int screen);
void faces_follow_address(deck_faces_t *faces, int screen, uint32_t address);
