// Lays a deck out on a CL04FL's card, as images and attribute blocks.
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/files/design/card/flow.h"
#include "sim/files/design/faces/card_states.h"

// Bits of the set-up data's first flags, each of which turns a kind of report off.
enum { NO_ADDRESS_REPORTS = 0x80, NO_TIMER_REPORTS = 0x20 };

typedef struct {
    compiled_t *compiled;
    card_states_t states;
    const card_state_t *owners[REEL_MAX_CELLS + 1]; // by address
} layout_t;

// The first address of these that is taken or does not exist, or 0.
static size_t find_obstacle(const layout_t *layout, size_t first, size_t count)
{
    for (size_t address = first; address < first + count; address++) {
        if (address > REEL_MAX_CELLS || layout->owners[address])
            return address;
    }
    return 0;
}

static void settle(layout_t *layout, card_state_t *state, size_t address)
{
    state->address = (unsigned)address;
    for (size_t i = 0; i < state->reel.cell_count; i++)
        layout->owners[address + i] = state;
}

// A face that must be stored once for each switch gets its address for the first of them.
static bool settle_as_wanted(layout_t *layout, card_state_t *state, problem_t *problem)
{
    const compiled_t *compiled = layout->compiled;
    size_t obstacle = find_obstacle(layout, state->wanted_address, state->reel.cell_count);
    const card_state_t *owner = obstacle <= REEL_MAX_CELLS ? layout->owners[obstacle] : NULL;
    if (!obstacle)
        settle(layout, state, state->wanted_address);
    if (!obstacle || (owner && compiled->sources[owner->face] == compiled->sources[state->face]))
        return true;
    problem_set(problem, "\"%s\" takes addresses %04X to %04zX, but ",
                compiled_face_name(compiled, state->face), state->wanted_address,
                state->wanted_address + state->reel.cell_count - 1);
    if (owner)
        problem_append(problem, "\"%s\" has %04zX; move one of them",
                       compiled_face_name(compiled, owner->face), obstacle);
    else
        problem_append(problem, "the last is %04X; give it a lower one", REEL_MAX_CELLS);
    return json_blame(&compiled->outline.json, compiled_face_json(compiled, state->face, "address"),
                      problem);
}

static bool give_addresses(layout_t *layout, problem_t *problem)
{
    card_state_t *first = layout->states.all, *end = first + layout->states.count;
    for (card_state_t *state = first; state < end; state++) {
        if (state->leader == state && state->wanted_address &&
            !settle_as_wanted(layout, state, problem))
            return false;
    }
    size_t next = 1, obstacle;
    for (card_state_t *state = first; state < end; state++) {
        if (state->leader != state || state->address) {
            state->address = state->leader->address;
            continue;
        }
        while ((obstacle = find_obstacle(layout, next, state->reel.cell_count))) {
            if (obstacle > REEL_MAX_CELLS)
                return card_refuse_room(layout->compiled, state->face, problem);
            next = obstacle + 1;
        }
        settle(layout, state, next);
        next += state->reel.cell_count;
    }
    return true;
}

static void put_word(uint8_t *bytes, unsigned word)
{
    bytes[0] = (uint8_t)(word >> 8);
    bytes[1] = (uint8_t)word;
}

static uint8_t *put_block(sheet_t *sheet, unsigned address, card_state_t *const *targets)
{
    sheet_block_t *block = &sheet->blocks[address];
    block->present = true;
    for (size_t side = 0; side < SWITCH_COUNT; side++)
        put_word(block->bytes + 2 * side, targets[side] ? targets[side]->address : 0);
    return block->bytes;
}

static void write_blocks(sheet_t *sheet, const card_state_t *state)
{
    const reel_t *reel = &state->reel;
    unsigned address = state->address;
    for (size_t i = 0; i < reel->loop_count; i++) {
        unsigned end = address + reel->loops[i].cell_count - 1;
        bool is_last = i + 1 == reel->loop_count;
        uint8_t *last = put_block(sheet, end,
                                  is_last ? state->targets + THEN_TARGETS
                                          : (card_state_t *[SWITCH_COUNT]){NULL});
        if (!is_last || (!state->has_then && reel->loop_count > 1))
            put_word(last + 2 * (size_t)state->side, is_last ? state->address : end + 1);
        uint8_t *first = put_block(sheet, address, state->targets);
        if (reel_timers(reel->loops[i].period_ms, first + 6))
            put_word(first + 4, end);
        address = end + 1;
    }
}

static void write_setup(const layout_t *layout)
{
    const compiled_t *compiled = layout->compiled;
    sheet_block_t *setup = &compiled->sheet->blocks[0];
    *setup = (sheet_block_t){.present = true, .bytes = {SHEET_SETUP_MARK}};
    setup->bytes[1] = compiled->outline.quiet ? NO_ADDRESS_REPORTS | NO_TIMER_REPORTS : 0;
    for (int side = 0; side < SWITCH_COUNT; side++)
        put_word(
            setup->bytes + 2 + 2 * (size_t)side,
            layout->states.all[deck_target(compiled->deck, compiled->deck->start, side)].address);
}

static void list_images(const layout_t *layout)
{
    for (unsigned address = 1; address <= REEL_MAX_CELLS; address++) {
        const card_state_t *owner = layout->owners[address];
        unsigned cell = owner ? address - owner->address : 0;
        if (owner)
            compiled_store(layout->compiled,
                           (stored_image_t){0, (int)address, owner->reel.cells[cell], owner->face,
                                            owner->reel.cell_count > 1 ? (int)cell + 1 : 0});
    }
}

static void check_pairs(const layout_t *layout)
{
    compiled_t *compiled = layout->compiled;
    flow_t *flow = flow_trace(compiled->sheet);
    size_t count;
    bool complete;
    loop_pair_t *pairs = flow_find_fast_pairs(compiled->sheet, flow, &count, &complete);
    for (size_t i = 0; i < count; i++) {
        const unsigned *addresses = pairs[i].addresses;
        uint32_t left = layout->owners[addresses[0]]->face,
                 right = layout->owners[addresses[1]]->face;
        findings_add(
            &compiled->findings, "frame-rate-exceeded",
            compiled_face_json(compiled, left, "picture"),
            "\"%s\" and \"%s\" can run together at %.4g frames a second, and the controller "
            "can show %d in all, so they run late; slow one of them",
            compiled_face_name(compiled, left), compiled_face_name(compiled, right),
            1000.0 / blocks_get(compiled->sheet, addresses[0]).period_ms +
                1000.0 / blocks_get(compiled->sheet, addresses[1]).period_ms,
            MAX_FRAME_RATE);
    }
    if (!complete && count == 0)
        findings_add(&compiled->findings, "frame-rate-exceeded", compiled->outline.start.json,
                     "the fastest left and right faces would pass %d frames a second together, and "
                     "there are too many combinations to rule that out; slow one of them",
                     MAX_FRAME_RATE);
    free(pairs);
    free(flow);
}

bool compiled_fit_card(compiled_t *compiled, problem_t *problem)
{
    layout_t *layout = allocate(1, sizeof *layout);
    layout->compiled = compiled;
    bool good =
        card_states_make(&layout->states, compiled, problem) && give_addresses(layout, problem);
    compiled->sheet = allocate(1, sizeof *compiled->sheet);
    for (size_t i = 0; good && i < layout->states.count; i++) {
        const card_state_t *state = &layout->states.all[i];
        deck_face_t *face = &compiled->deck->faces[state->face];
        *(state->is_spent ? &face->spent : &face->addresses) =
            (deck_span_t){state->address, (uint32_t)state->reel.cell_count};
        if (state->leader == state)
            write_blocks(compiled->sheet, state);
    }
    if (good) {
        write_setup(layout);
        list_images(layout);
        check_pairs(layout);
    }
    card_states_free(&layout->states);
    free(layout);
    return good;
}
