#include "sim/files/design/faces/card_states.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/duration.h"
#include "sim/base/memory.h"

// Before any are shared. Sharing cannot bring so many down to a card's size in a real design.
enum { MOST_CELLS = 16 * REEL_MAX_CELLS };

// States that only a longer chain of presses could tell apart are left unshared.
enum { MOST_ROUNDS = 100 };

bool card_refuse_room(const compiled_t *compiled, uint32_t face, problem_t *problem)
{
    return json_refuse(
        &compiled->outline.json, compiled_face_json(compiled, face, NULL), problem,
        "no room for \"%s\": a card has %d addresses, and an animation takes one for "
        "every frame that it shows before \"then\"; shorten animations or \"after\"",
        compiled_face_name(compiled, face), REEL_MAX_CELLS);
}

// The card cannot count rounds, so an animation that ends at a time is written out until then.
static size_t list_steps(const deck_t *deck, const card_state_t *state, reel_step_t **steps)
{
    const deck_face_t *face = &deck->faces[state->face];
    const deck_frame_t *frames = &deck->frames[face->frames.first];
    uint32_t left = face->after_ms;
    size_t count = 0;
    while (count <= REEL_MAX_CELLS && (state->has_then ? left > 0 : count < face->frames.count)) {
        const deck_frame_t *frame = &frames[count % face->frames.count];
        uint32_t ms = frame->delay_ms;
        // A remainder that is too brief for a loop of its own goes to the frame before it.
        bool is_last = face->frames.count == 1 || left <= ms ||
                       (left - ms < 2 * REEL_SHORTEST_PERIOD_MS && left - ms < ms);
        if (state->has_then)
            left -= ms = is_last ? left : ms;
        *steps = grow(*steps, count, sizeof **steps);
        (*steps)[count++] = (reel_step_t){frame->pixels, ms};
    }
    return count;
}

static void tell_of_timing(compiled_t *compiled, const card_state_t *state)
{
    const deck_face_t *face = &compiled->deck->faces[state->face];
    const char *name = compiled_face_name(compiled, state->face);
    uint32_t shortest = compiled_shortest_delay(compiled, state->face);
    const cJSON *picture = compiled_face_json(compiled, state->face, "picture");
    bool ends_off_time = state->has_then && state->reel.length_ms != face->after_ms;
    if (shortest < REEL_SHORTEST_PERIOD_MS)
        findings_add(
            &compiled->findings, "frame-rate-exceeded", picture,
            "\"%s\" has frames of %u ms, and the controller takes %d ms for each (40 frames "
            "a second), so frames are left out; slow it",
            name, shortest, REEL_SHORTEST_PERIOD_MS);
    else if (!state->reel.is_exact && !ends_off_time && face->frames.count > 1)
        findings_add(&compiled->findings, "inexact-time", picture,
                     "the controller's timers cannot make the delays of \"%s\", so it gets the "
                     "nearest; give every frame one delay, such as 50 ms",
                     name);
    if (ends_off_time)
        findings_add(
            &compiled->findings, "inexact-time", compiled_face_json(compiled, state->face, "after"),
            "the controller's timers cannot make %s for \"%s\", so it takes %s; write that",
            duration_format(MILLISECONDS(face->after_ms)).text, name,
            duration_format(MILLISECONDS(state->reel.length_ms)).text);
}

static bool make_reel(compiled_t *compiled, card_state_t *state)
{
    const deck_t *deck = compiled->deck;
    deck_span_t frames = deck->faces[state->face].frames;
    if (frames.count == 1 && !state->has_then) {
        reel_make_still(&state->reel, deck->frames[frames.first].pixels);
        return true;
    }
    bool ends_as_pressed = memcmp(state->targets, state->targets + THEN_TARGETS,
                                  SWITCH_COUNT * sizeof(card_state_t *)) == 0;
    reel_step_t *steps = NULL;
    size_t count = list_steps(deck, state, &steps);
    bool fits = count <= REEL_MAX_CELLS &&
                reel_make(&state->reel, steps, count, state->has_then && ends_as_pressed);
    free(steps);
    if (fits)
        tell_of_timing(compiled, state);
    return fits;
}

static void aim(const deck_t *deck, deck_span_t action, card_state_t *all, card_state_t **targets)
{
    for (int side = 0; side < SWITCH_COUNT; side++) {
        uint32_t target = deck_target(deck, action, side);
        targets[side] = target == NO_FACE ? NULL : &all[target];
    }
}

static void list_states(card_states_t *states, const compiled_t *compiled)
{
    const deck_t *deck = compiled->deck;
    *states =
        (card_states_t){allocate(deck->face_count, 2 * sizeof *states->all), deck->face_count};
    for (uint32_t i = 0; i < deck->face_count; i++) {
        const deck_face_t *face = &deck->faces[i];
        card_state_t *state = &states->all[i];
        *state = (card_state_t){.face = i, .side = (int)face->screen};
        aim(deck, face->press, states->all, state->targets);
        card_state_t spent = *state;
        spent.is_spent = true;
        state->has_then = face->after_ms > 0;
        state->wanted_address = compiled->sources[i] ? compiled->sources[i]->address : 0;
        aim(deck, face->then, states->all, state->targets + THEN_TARGETS);
        if (state->has_then && !state->targets[THEN_TARGETS + state->side]) {
            states->all[states->count] = spent;
            state->targets[THEN_TARGETS + state->side] = &states->all[states->count++];
        }
    }
}

static int compare_pointers(const void *a, const void *b)
{
    return ((uintptr_t)a > (uintptr_t)b) - ((uintptr_t)a < (uintptr_t)b);
}

// A jump from one loop to the next names its switch, so such a reel serves one side only.
static int compare_looks(const card_state_t *a, const card_state_t *b)
{
    int order = reel_compare(&a->reel, &b->reel);
    if (order == 0 && a->reel.loop_count > 1)
        order = a->side - b->side;
    return order ? order : (int)a->wanted_address - (int)b->wanted_address;
}

static int compare_acts(const card_state_t *a, const card_state_t *b)
{
    int order = compare_pointers(a->leader, b->leader);
    for (int i = 0; i < TARGET_COUNT && order == 0; i++)
        order = compare_pointers(a->targets[i] ? a->targets[i]->leader : NULL,
                                 b->targets[i] ? b->targets[i]->leader : NULL);
    return order;
}

typedef int likeness_t(const card_state_t *a, const card_state_t *b);

static int compare_for_sort(const void *first, const void *second, void *likeness)
{
    const card_state_t *a = *(card_state_t *const *)first, *b = *(card_state_t *const *)second;
    int order = (*(likeness_t **)likeness)(a, b);
    return order ? order : compare_pointers(a, b);
}

// Gives each state the first that is like it as its leader. True if any got another.
static bool group(card_states_t *states, likeness_t *likeness)
{
    card_state_t **sorted = allocate(states->count, 2 * sizeof(card_state_t *));
    card_state_t **leaders = sorted + states->count;
    for (size_t i = 0; i < states->count; i++)
        sorted[i] = &states->all[i];
    qsort_r(sorted, states->count, sizeof(card_state_t *), compare_for_sort, &likeness);
    for (size_t i = 0; i < states->count; i++)
        leaders[i] = i > 0 && likeness(sorted[i - 1], sorted[i]) == 0 ? leaders[i - 1] : sorted[i];
    bool changed = false;
    for (size_t i = 0; i < states->count; i++) {
        changed |= sorted[i]->leader != leaders[i];
        sorted[i]->leader = leaders[i];
    }
    free(sorted);
    return changed;
}

// States that look alike are parted by where they lead, until nothing more tells them apart.
static void share(card_states_t *states)
{
    group(states, compare_looks);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!group(states, compare_acts))
            return;
    }
    for (size_t i = 0; i < states->count; i++)
        states->all[i].leader = &states->all[i];
}

bool card_states_make(card_states_t *states, compiled_t *compiled, problem_t *problem)
{
    list_states(states, compiled);
    size_t cells = 0;
    for (card_state_t *state = states->all; state < states->all + states->count; state++) {
        if (cells > MOST_CELLS || !make_reel(compiled, state))
            return card_refuse_room(compiled, state->face, problem);
        cells += state->reel.cell_count;
    }
    share(states);
    return true;
}

void card_states_free(card_states_t *states)
{
    for (size_t i = 0; i < states->count; i++)
        reel_free(&states->all[i].reel);
    free(states->all);
}
