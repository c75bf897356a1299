// Turns images with delays into what a CL04FL can run: loops of consecutive images, each loop with
// one period, and each leading to the next.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { REEL_SHORTEST_PERIOD_MS = 25, REEL_MAX_CELLS = 0xFFFD };

typedef struct {
    uint32_t pixels, ms;
} reel_step_t;

typedef struct {
    uint32_t cell_count, period_ms;
} reel_loop_t;

typedef struct {
    uint32_t *cells; // the pixels for each address
    reel_loop_t *loops;
    size_t cell_count, loop_count;
    uint64_t length_ms;
    bool is_exact;
} reel_t;

// A loop's first block holds the press, and its last what comes next, so it takes two addresses
// unless `may_be_one`. False if it would take more than a card has. It may change `steps`.
bool reel_make(reel_t *reel, reel_step_t *steps, size_t count, bool may_be_one);
void reel_make_still(reel_t *reel, uint32_t pixels);
void reel_free(reel_t *reel);
int reel_compare(const reel_t *a, const reel_t *b);

// The manual's Timer1 and Timer2 for a period; false if they cannot make it.
bool reel_timers(uint32_t period_ms, uint8_t timers[2]);
