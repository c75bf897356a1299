// The limit on frames holds for both switches together, so this follows them as a pair. It lets
// a loop end at any moment, whatever its length.
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/files/design/card/flow.h"

enum { PAIR_LIMIT = 1 << 20, TABLE_BITS = 21, SHORTEST_PERIOD_MS = 1000 / MAX_FRAME_RATE };

// A pair is its two addresses in one number, which is never 0.
typedef struct {
    uint32_t seen[1 << TABLE_BITS], queue[PAIR_LIMIT];
    size_t queued;
    bool overflowed;
    bool reported[CARD_LAST_ADDRESS + 1];
} search_t;

static void add_pair(search_t *search, unsigned left, unsigned right)
{
    uint32_t pair = left << 16 | right;
    size_t at = (pair * 0x9E3779B97F4A7C15U) >> (64 - TABLE_BITS);
    while (search->seen[at] && search->seen[at] != pair)
        at = (at + 1) % COUNT_OF(search->seen);
    if (search->seen[at])
        return;
    search->overflowed = search->queued == PAIR_LIMIT;
    if (!search->overflowed)
        search->seen[at] = search->queue[search->queued++] = pair;
}

static void add_successors(search_t *search, const sheet_t *sheet, loop_pair_t pair)
{
    for (int side = 0; side < SWITCH_COUNT; side++) {
        for (cause_t cause = 0; cause < CAUSE_COUNT; cause++) {
            unsigned left = flow_target(sheet, pair.addresses[side], cause, 0);
            unsigned right = flow_target(sheet, pair.addresses[side], cause, 1);
            add_pair(search, left ? left : pair.addresses[0], right ? right : pair.addresses[1]);
        }
    }
}

static bool too_fast_together(uint64_t left_ms, uint64_t right_ms)
{
    return left_ms >= SHORTEST_PERIOD_MS && right_ms >= SHORTEST_PERIOD_MS &&
           SHORTEST_PERIOD_MS * (left_ms + right_ms) > left_ms * right_ms;
}

// Of the loops that are not too fast alone; 0 if there is none.
static unsigned shortest_period(const sheet_t *sheet, const flow_t *flow, int side)
{
    unsigned shortest = 0;
    for (unsigned address = 1; address <= CARD_LAST_ADDRESS; address++) {
        unsigned period = blocks_get(sheet, address).period_ms;
        if (flow->active[address] >> side & 1 && period >= SHORTEST_PERIOD_MS &&
            (shortest == 0 || period < shortest))
            shortest = period;
    }
    return shortest;
}

loop_pair_t *flow_find_fast_pairs(const sheet_t *sheet, const flow_t *flow, size_t *count,
                                  bool *complete)
{
    *count = 0;
    *complete = true;
    if (!too_fast_together(shortest_period(sheet, flow, 0), shortest_period(sheet, flow, 1)))
        return NULL;
    loop_pair_t *found = NULL;
    search_t *search = allocate(1, sizeof *search);
    add_pair(search, blocks_start_address(sheet, 0), blocks_start_address(sheet, 1));
    for (size_t i = 0; i < search->queued; i++) {
        loop_pair_t pair = {{search->queue[i] >> 16, search->queue[i] & 0xFFFF}};
        if (!search->reported[pair.addresses[0]] &&
            too_fast_together(blocks_get(sheet, pair.addresses[0]).period_ms,
                              blocks_get(sheet, pair.addresses[1]).period_ms)) {
            search->reported[pair.addresses[0]] = true;
            found = grow(found, *count, sizeof *found);
            found[(*count)++] = pair;
        }
        add_successors(search, sheet, pair);
    }
    *complete = !search->overflowed;
    free(search);
    return found;
}
