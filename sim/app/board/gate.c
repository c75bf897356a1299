// `test --port`, step by step: what a board can do, what a person must, and what is skipped.
#include "sim/app/board/board.h"
#include "sim/app/board/board_set.h"
#include "sim/base/process/wall_clock.h"
#include "sim/scenario/order.h"
#include "sim/scenario/screen_history.h"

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
static gate_t skip(board_set_t *set, nanos_t length, board_step_t *fate)
{
    if (set->skipping_until == 0)
        set->skipping_until = wall_now() + length;
    if (wait_until(set, set->skipping_until))
        return GATE_WAIT;
    set->skipping_until = 0;
    *fate = BOARD_STEP_SKIPPED;
    return GATE_PASS;
}

// A host answers the key before the person answers the prompt, so the action begins with asking.
static gate_t ask_person(board_set_t *set, const step_t *step)
{
    if (set->prompt.state == PROMPT_IDLE)
        order_begin(set->simulator, step->kind->effect, step->kind->name);
    prompt_state_t state = prompt_for_key(&set->prompt, set->simulator->loop, step);
    if (state == PROMPT_DONE)
        screen_history_step_done(set->simulator, step);
    return state == PROMPT_WAITING ? GATE_WAIT : state == PROMPT_DONE ? GATE_PASS : GATE_STOP;
}

// Commands are decoded from the very bytes that the board gets. The rest is the model's word.
static gate_t look_at_mirror(board_set_t *set, const step_t *step, board_step_t *fate)
{
    if (!step_is(step, "expect_command") && !step_is(step, "expect_no_command")) {
        *fate = BOARD_STEP_ON_MODEL;
        set->rests_on_model |= step_is_check(step);
    }
    return GATE_RUN;
}

gate_t board_gate(simulator_t *simulator, const step_t *step, board_step_t *fate)
{
    board_set_t *set = board_set_find(simulator);
    *fate = BOARD_STEP_APPLIES;
    if (!set)
        return GATE_RUN;
    if (set->failure || set->refusal)
        return GATE_STOP;
    // A host that polls never leaves the line idle.
    if (!simulator->has_own_host && wait_until(set, ready_time(set, step)))
        return GATE_WAIT;
    if (!board_set_is_touched(set, step))
        return GATE_RUN;
    if (step->kind->need == NEEDS_HAND)
        return ask_person(set, step);
    if (step->kind->need == NEEDS_MODEL_TO_LOOK && simulator->has_own_host)
        return look_at_mirror(set, step, fate);
    if (step->kind->need == NEEDS_MODEL_TO_LOOK)
        return skip(set, rehearsal_wait(&set->rehearsal, step), fate);

    // A silence no longer than the latency cannot be told from none.
    nanos_t length = step_is(step, "expect_silence") ? step_duration(step, "for", 0) : NEVER;
    return length <= simulator->latency ? skip(set, length, fate) : GATE_RUN;
}
