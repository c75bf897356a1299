// A design.json compiled for one device, with what leads from its deck back to its text.
#pragma once

#include "sim/engine/deck/deck.h"
#include "sim/files/design/faces/findings.h"
#include "sim/files/design/faces/outline.h"
#include "sim/files/design/sheet/sheet.h"

enum { COMPILED_MAX_PIXEL_BYTES = 256 << 20, COMPILED_MAX_FRAMES = 500 * 1000 };

// An image that the device stores, or that it is first shown.
typedef struct {
    int screen, slot;
    uint32_t pixels;
    uint32_t face; // in the deck
    int frame;     // from 1 in an animation, else 0
} stored_image_t;

typedef struct {
    outline_t outline;
    const unit_spec_t *spec;
    deck_t *deck;
    const outline_face_t **sources; // by the deck's face; NULL for a blank key
    uint32_t (
        *places)[DEVICE_MAX_SCREENS]; // by the outline's face and screen: the deck's, or NO_FACE
    bool *pages_used;
    findings_t findings;
    stored_image_t *stored; // in order of screen and then slot
    size_t stored_count;
    sheet_t *sheet; // for a card
} compiled_t;

// Takes the outline, and keeps `spec`.
compiled_t *compiled_create(outline_t *outline, const unit_spec_t *spec, problem_t *problem);
void compiled_free(compiled_t *compiled); // takes NULL

// The stages, in order. One of the last two follows the first two.
bool compiled_place_faces(compiled_t *compiled, problem_t *problem);
bool compiled_draw_faces(compiled_t *compiled, problem_t *problem);
bool compiled_fit_player(compiled_t *compiled, problem_t *problem);
bool compiled_fit_card(compiled_t *compiled, problem_t *problem);

// One of the deck's faces for a face of the outline, or NO_FACE if nothing leads to it.
uint32_t compiled_portrait(const compiled_t *compiled, size_t source);

uint32_t compiled_shortest_delay(const compiled_t *compiled, uint32_t face); // UINT32_MAX if still
void compiled_store(compiled_t *compiled, stored_image_t image);
const char *compiled_face_name(const compiled_t *compiled, uint32_t face);

// Where a face is written, or one of its fields if it has that. A blank key's place is `start`.
const cJSON *compiled_face_json(const compiled_t *compiled, uint32_t face, const char *field);
