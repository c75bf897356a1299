#include "sim/cli/exec/linger.h"

// Longer than any device takes to start up, to store a picture or to give up on half a command.
#define MODEL_TIME SECONDS(3)

// For a real board's last replies to come back.
#define BOARD_TIME MILLISECONDS(250)

typedef struct {
    waiter_t waiter;
    simulator_t *simulator;
    nanos_t tail;
    ports_wait_t wait;
    bool line_clear;
} linger_t;

static void poll_linger(waiter_t *waiter)
{
    linger_t *state = (linger_t *)waiter;
    nanos_t now = rig_now(state->simulator->rig);
    if (now < waiter->deadline)
        return;
    if (state->line_clear) {
        loop_stop(state->simulator->loop);
        return;
    }
    state->line_clear = ports_are_clear(state->simulator->ports, &state->wait);
    nanos_t next = state->line_clear ? now + state->tail : state->wait.until;
    waiter->deadline = earlier(next, RIG_END_OF_TIME);
}

static bool has_board(const rig_t *rig)
{
    for (size_t i = 0; i < rig_unit_count(rig); i++) {
        if (unit_info(rig_unit(rig, i))->role != ROLE_MODEL)
            return true;
    }
    return false;
}

void linger(simulator_t *simulator)
{
    bool real = has_board(simulator->rig);
    linger_t state = {{poll_linger, rig_now(simulator->rig), .drives_clock = true},
                      simulator,
                      real ? BOARD_TIME : MODEL_TIME};
    if (!real)
        loop_release_wall_clock(simulator->loop);
    loop_add_waiter(simulator->loop, &state.waiter);
    loop_run(simulator->loop);
    loop_remove_waiter(simulator->loop, &state.waiter);
    if (!real)
        loop_hold_wall_clock(simulator->loop);
}
