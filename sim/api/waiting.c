// Moves time for a call that waits.
#include "sim/api/handle.h"
#include "sim/base/process/wall_clock.h"
#include "sim/system/loop/loop.h"

enum { INSTANTS_PER_ROUND = 64, ROUNDS_PER_LOOK = 64 };

// Most waits end before the first look at the wall clock.
static bool jump(oledsim *sim, const bool *done)
{
    simulator_t *simulator = sim->simulator;
    nanos_t patience = sim->settings.patience, began = 0;
    scheduler_poll(&simulator->scheduler);
    for (unsigned round = 1; !*done && !simulator->loop; round++) {
        scheduler_advance(&simulator->scheduler, NEVER,
                          patience == NEVER ? SIZE_MAX : INSTANTS_PER_ROUND);
        if (round % ROUNDS_PER_LOOK != 0)
            continue;
        began = began ? began : wall_now();
        if (wall_now() - began >= patience)
            break;
    }
    return *done;
}

typedef struct {
    oledsim *sim;
    bool expired;
} patience_t;

static void on_patience_end(evutil_socket_t none, short what, void *context)
{
    (void)none, (void)what;
    patience_t *patience = context;
    handle_done(patience->sim, &patience->expired);
}

// loop_run leaves out the time since its last run, which is wrong for a loop that never stopped.
static bool serve(oledsim *sim, const bool *done)
{
    loop_t *loop = sim->simulator->loop;
    if (sim->settings.background)
        loop_settle(loop);
    if (*done)
        return true;
    patience_t patience = {sim};
    struct event *timer = evtimer_new(loop_base(loop), on_patience_end, &patience);
    nanos_t length = sim->settings.patience;
    if (length != NEVER)
        event_add(timer, &(struct timeval){(time_t)(length / SECONDS(1)),
                                           (long)(length % SECONDS(1) / MICROSECONDS(1))});
    while (!*done && !patience.expired) {
        if (sim->settings.background)
            event_base_loop(loop_base(loop), EVLOOP_ONCE);
        else
            loop_run(loop);
    }
    event_free(timer);
    return *done;
}

// Only a started program opens the loop, and it may do so in the midst of a jump.
bool handle_run(oledsim *sim, const bool *done)
{
    if (!sim->simulator->loop && jump(sim, done))
        return true;
    return sim->simulator->loop && serve(sim, done);
}

void handle_done(oledsim *sim, bool *done)
{
    *done = true;
    if (sim->simulator->loop && !sim->settings.background)
        loop_stop(sim->simulator->loop);
}

oledsim_status handle_busy(oledsim *sim)
{
    return handle_fail(sim, OLEDSIM_BUSY,
                       "the call is still waiting, and its patience has run out");
}
