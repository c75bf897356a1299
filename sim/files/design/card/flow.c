#include "sim/files/design/card/flow.h"

#include <stdlib.h>

#include "sim/base/memory.h"

enum { ADDRESS_COUNT = CARD_LAST_ADDRESS + 1 };

typedef struct {
    flow_t *flow;
    unsigned queue[ADDRESS_COUNT];
    size_t queued;
    int loop_edges[ADDRESS_COUNT + 1]; // +1 where a shown range starts, and -1 after it
} tracer_t;

// A press ignores a target that has no block. The end of a loop goes there all the same.
unsigned flow_target(const sheet_t *sheet, unsigned address, cause_t cause, int side)
{
    block_t block = blocks_get(sheet, address);
    if (cause == CAUSE_LOOP_END)
        return block.period_ms ? blocks_get(sheet, block.loop_end).targets[side] : 0;
    return blocks_get(sheet, block.targets[side]).present ? block.targets[side] : 0;
}

static void activate(tracer_t *tracer, unsigned address, int side)
{
    if (address == 0)
        return;
    if (!tracer->flow->active[address])
        tracer->queue[tracer->queued++] = address;
    tracer->flow->active[address] |= (uint8_t)(1U << side);
}

static void show_range(tracer_t *tracer, unsigned first, unsigned last)
{
    tracer->loop_edges[first]++;
    tracer->loop_edges[last + 1]--;
}

static void visit(tracer_t *tracer, const sheet_t *sheet, unsigned address)
{
    block_t block = blocks_get(sheet, address);
    unsigned last = block.period_ms ? block.loop_end : address;
    show_range(tracer, address, last >= address ? last : CARD_LAST_ADDRESS);
    if (last < address) // it wraps round
        show_range(tracer, 0, last ? last : address);
    for (cause_t cause = 0; cause < CAUSE_COUNT; cause++) {
        for (int side = 0; side < SWITCH_COUNT; side++)
            activate(tracer, flow_target(sheet, address, cause, side), side);
    }
}

flow_t *flow_trace(const sheet_t *sheet)
{
    flow_t *flow = allocate(1, sizeof *flow);
    tracer_t *tracer = allocate(1, sizeof *tracer);
    tracer->flow = flow;
    for (int side = 0; side < SWITCH_COUNT; side++)
        activate(tracer, blocks_start_address(sheet, side), side);
    for (size_t i = 0; i < tracer->queued; i++)
        visit(tracer, sheet, tracer->queue[i]);
    int ranges = 0;
    for (unsigned address = 0; address < ADDRESS_COUNT; address++) {
        ranges += tracer->loop_edges[address];
        flow->shown[address] = ranges > 0;
        block_t block = blocks_get(sheet, address);
        if (block.period_ms && block.loop_end != address)
            flow->ends_loop[block.loop_end] = true;
    }
    free(tracer);
    return flow;
}

bool flow_is_state(const flow_t *flow, const sheet_t *sheet, unsigned address)
{
    return flow->active[address] ||
           (blocks_get(sheet, address).present && !flow->ends_loop[address]);
}
