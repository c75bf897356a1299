// `test --port`, step by step: what a board can do, what a person must, and what is skipped.
#include <string.h>

#include "sim/base/duration.h"
#include "sim/board/bench.h"
#include "sim/board/board.h"

static bool is_kind(const step_t *step, const char *name)
{
    return strcmp(step->kind->name, name) == 0;
}

static bool wait_until(bench_t *bench, nanos_t time)
{
    bool early = wall_now() < time;
    if (early)
        timer_set_wall(bench->timer, time);
    return early;
}

// A scenario in instant timing takes a send to be over when its step is, and any scenario takes a
// reply to be there for `discard` as soon as it was sent. On a board both take time.
static nanos_t ready_time(const bench_t *bench, const step_t *step)
{
    const simulator_t *simulator = bench->simulator;
    bool instant = !rig_settings(simulator->rig)->wire_timing;
    nanos_t sent_by = 0;
    for (size_t i = 0; i < rig_unit_count(simulator->rig); i++) {
        if (bench->boards[i].link && !simulator->has_own_host)
            sent_by = later(sent_by, link_sent_by(bench->boards[i].link));
    }
    if (is_kind(step, "discard"))
        return sent_by + simulator->latency;
    return instant && !is_kind(step, "send") ? sent_by : 0;
}

// Later steps may count on the time that a skipped one would have taken.
static gate_t skip(bench_t *bench, nanos_t length, bool *skipped)
{
    if (bench->skipping_until == 0)
        bench->skipping_until = wall_now() + length;
    if (wait_until(bench, bench->skipping_until))
        return GATE_WAIT;
    bench->skipping_until = 0;
    *skipped = true;
    return GATE_PASS;
}

static gate_t ask_person(bench_t *bench, const step_t *step)
{
    prompt_state_t state = prompt_for_key(&bench->prompt, bench->simulator->loop, step);
    return state == PROMPT_WAITING ? GATE_WAIT : state == PROMPT_DONE ? GATE_PASS : GATE_STOP;
}

gate_t board_gate(simulator_t *simulator, const step_t *step, bool *skipped)
{
    bench_t *bench = bench_find(simulator);
    *skipped = false;
    if (!bench)
        return GATE_RUN;
    if (bench->failure)
        return GATE_STOP;
    if (wait_until(bench, ready_time(bench, step)))
        return GATE_WAIT;
    if (!bench_is_touched(bench, step))
        return GATE_RUN;
    if (step->kind->need == NEEDS_HAND)
        return ask_person(bench, step);
    if (step->kind->need != NEEDS_NOTHING)
        return skip(bench, rehearsal_wait(&bench->rehearsal, step), skipped);

    // A silence no longer than the latency cannot be told from none.
    nanos_t length = is_kind(step, "expect_silence") ? step_duration(step, "for", 0) : NEVER;
    return length <= simulator->latency ? skip(bench, length, skipped) : GATE_RUN;
}
