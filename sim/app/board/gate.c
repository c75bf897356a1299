// `test --port`, step by step: what a board can do, what a person must, and what is skipped.
#include "sim/app/board/board.h"
#include "sim/app/board/board_set.h"
#include "sim/base/process/wall_clock.h"

static bool wait_until(board_set_t *set, nanos_t time)
{
    bool early = wall_now() < time;
    if (early)
        timer_set_wall(set->timer, time);
    return early;
}

// A scenario in instant timing takes a send to be over when its step is, and any scenario takes a
// reply to be there for `discard` as soon as it was sent. On a board both take time.
static nanos_t ready_time(const board_set_t *set, const step_t *step)
{
    const simulator_t *simulator = set->simulator;
    bool instant = !rig_settings(simulator->rig)->wire_timing;
    nanos_t sent_by = 0;
    for (size_t i = 0; i < rig_unit_count(simulator->rig); i++) {
        if (set->boards[i].link)
            sent_by = later(sent_by, link_sent_by(set->boards[i].link));
    }
    if (step_is(step, "discard"))
        return sent_by + simulator->latency;
    return instant && !step_is(step, "send") ? sent_by : 0;
}

// Later steps may count on the time that a skipped one would have taken.
static gate_t skip(board_set_t *set, nanos_t length, bool *skipped)
{
    if (set->skipping_until == 0)
        set->skipping_until = wall_now() + length;
    if (wait_until(set, set->skipping_until))
        return GATE_WAIT;
    set->skipping_until = 0;
    *skipped = true;
    return GATE_PASS;
}

static gate_t ask_person(board_set_t *set, const step_t *step)
{
    prompt_state_t state = prompt_for_key(&set->prompt, set->simulator->loop, step);
    return state == PROMPT_WAITING ? GATE_WAIT : state == PROMPT_DONE ? GATE_PASS : GATE_STOP;
}

gate_t board_gate(simulator_t *simulator, const step_t *step, bool *skipped)
{
    board_set_t *set = board_set_find(simulator);
    *skipped = false;
    if (!set)
        return GATE_RUN;
    if (set->failure)
        return GATE_STOP;
    if (wait_until(set, ready_time(set, step)))
        return GATE_WAIT;
    if (!board_set_is_touched(set, step))
        return GATE_RUN;
    if (step->kind->need == NEEDS_HAND)
        return ask_person(set, step);
    if (step->kind->need != NEEDS_NOTHING)
        return skip(set, rehearsal_wait(&set->rehearsal, step), skipped);

    // A silence no longer than the latency cannot be told from none.
    nanos_t length = step_is(step, "expect_silence") ? step_duration(step, "for", 0) : NEVER;
    return length <= simulator->latency ? skip(set, length, skipped) : GATE_RUN;
}
