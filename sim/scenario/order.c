#include "sim/scenario/order.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/scenario/screen_history.h"

void order_begin(simulator_t *simulator, step_effect_t effect, const char *name)
{
    order_t *order = &simulator->order;
    order->turn++;
    if (effect == STEP_PLAIN)
        order->prompted = NOT_PROMPTED;
    if (effect == STEP_ACTS) {
        // What a host has already written cannot be its answer.
        simulator_take_input(simulator);
        order->action = name;
        order->action_time = rig_now(simulator->rig);
        order->after_action = journal_end(simulator->journal);
        screen_history_action_begins(simulator);
    }
    if (effect == STEP_ACTS || (effect == STEP_PROMPTS && order->prompted == NOT_PROMPTED))
        order->prompted = journal_end(simulator->journal);
}

// The caller frees it.
static char *describe(const step_run_t *run, const early_match_t *early)
{
    const order_t *order = &run->simulator->order;
    double time = (double)early->time / 1e9;
    if (early->before_action)
        return text_format("at %.6f s, before the %s at %.6f s", time, order->action,
                           (double)order->action_time / 1e9);
    return text_format("at %.6f s, no later than what the previous %s matched", time,
                       run->step->kind->name);
}

void order_explain_failure(step_run_t *run, const char *what, const early_match_t *early)
{
    if (!early->found)
        return;
    char *when = describe(run, early);
    problem_append(&run->problem,
                   "\n  too early: a matching %s came %s; if that is the one, check for it sooner",
                   what, when);
    free(when);
}

void order_note_pass(step_run_t *run, const char *what, const early_match_t *early)
{
    if (!early->found)
        return;
    char *when = describe(run, early);
    step_note(run, "note: this passed on a %s that came %s; with \"version\": 2 it would not count",
              what, when);
    free(when);
}
