// Where a card's attributes can take the two switches, with no host.
#pragma once

#include "sim/files/design/card/blocks.h"

typedef struct {
    // By address, a bit for each switch on which its block can become the active one.
    uint8_t active[CARD_LAST_ADDRESS + 1];
    bool shown[CARD_LAST_ADDRESS + 1];
    bool ends_loop[CARD_LAST_ADDRESS + 1]; // of any block, reachable or not
} flow_t;

flow_t *flow_trace(const sheet_t *sheet); // release it with free()

// Whether the block's own timer and loop can matter. They do not where it only ends a loop.
bool flow_is_state(const flow_t *flow, const sheet_t *sheet, unsigned address);

typedef enum { CAUSE_PRESS, CAUSE_LOOP_END, CAUSE_COUNT } cause_t;

// Where a switch goes while the block at `address` is active on either switch; 0 if it stays.
unsigned flow_target(const sheet_t *sheet, unsigned address, cause_t cause, int side);

enum { MAX_FRAME_RATE = 40 };

typedef struct {
    unsigned addresses[SWITCH_COUNT];
} loop_pair_t;

// Finds loops that are slow enough alone, but can run side by side and are then too fast. It gives
// each left loop once, and the caller frees the list. `*complete` is false if there were too many
// combinations to try.
loop_pair_t *flow_find_fast_pairs(const sheet_t *sheet, const flow_t *flow, size_t *count,
                                  bool *complete);
