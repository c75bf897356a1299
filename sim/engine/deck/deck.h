// A deck: a design.json compiled for one device, as plain data. It is all that a player sees.
#pragma once

#include "sim/engine/unit.h"

#define NO_FACE UINT32_MAX

// Every member of these structs is a uint32_t, which the flat form relies on.

// Part of one of the deck's arrays.
typedef struct {
    uint32_t first, count;
} deck_span_t;

typedef struct {
    uint32_t pixels; // where its image starts, in the screen's own format; equal images share it
    uint32_t delay_ms;
    uint32_t slot; // where a screen that has slots of its own stores the image
} deck_frame_t;

// A face on one key. One that can appear on several keys is here once for each.
typedef struct {
    uint32_t name, label; // where they start in `texts`; a blank key's name is empty
    uint32_t screen;
    deck_span_t frames;
    deck_span_t press, then; // of `moves`
    uint32_t after_ms;       // 0 if it has no `then`
    deck_span_t addresses;   // on a card
    deck_span_t spent;       // more addresses, for when `then` has left it on its key
} deck_face_t;

typedef struct {
    deck_span_t start; // of `moves`: a face for each screen, in order
    deck_face_t *faces;
    deck_frame_t *frames;
    uint32_t *moves; // the faces that an action shows, each on its own screen
    uint32_t face_count, frame_count, move_count;
    buffer_t pixels;
    buffer_t texts; // each ends with a zero
} deck_t;

void deck_free(deck_t *deck); // takes NULL

const char *deck_text(const deck_t *deck, uint32_t offset);
size_t deck_image_size(const screen_t *screen);
void deck_frame_rgb(const deck_t *deck, const deck_frame_t *frame, const screen_t *screen,
                    uint8_t *rgb);

// The face that an action puts on a screen, or NO_FACE.
uint32_t deck_target(const deck_t *deck, deck_span_t action, int screen);

// The flat form, which is the same on every machine. Reading checks all of it against the device.
void deck_flatten(const deck_t *deck, buffer_t *out);
deck_t *deck_read(const uint8_t *bytes, size_t size, const unit_spec_t *spec, problem_t *problem);
