// What a CL04FL's switches can be doing under a deck. Each face is a state, and has a second if its
// `then` leaves it on its key, since the timer would else fire again.
#pragma once

#include "sim/files/design/card/blocks.h"
#include "sim/files/design/faces/compiled.h"
#include "sim/files/design/faces/reel.h"

enum { TARGET_COUNT = 2 * SWITCH_COUNT, THEN_TARGETS = SWITCH_COUNT };

typedef struct card_state {
    uint32_t face;
    int side;
    bool is_spent, has_then;
    reel_t reel;
    struct card_state *targets[TARGET_COUNT]; // by side: a press's, then those of `then`; or NULL
    unsigned wanted_address;                  // or 0

    struct card_state *leader; // the first that looks and acts alike, whose addresses it shares
    unsigned address;
} card_state_t;

// The first are the deck's faces, in order.
typedef struct {
    card_state_t *all;
    size_t count;
} card_states_t;

// Free them even on failure.
bool card_states_make(card_states_t *states, compiled_t *compiled, problem_t *problem);
void card_states_free(card_states_t *states);

bool card_refuse_room(const compiled_t *compiled, uint32_t face, problem_t *problem);
