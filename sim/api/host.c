// A host with a clock of its own, such as an emulated processor, which runs whenever time moves.
#include "sim/api/handle.h"
#include "sim/base/front_end.h"

static void poll_host(waiter_t *waiter)
{
    own_host_t *host = (own_host_t *)waiter;
    oledsim *sim = host->sim;
    scheduler_t *scheduler = &sim->simulator->scheduler;

    // It goes last, so that oledsim_next_due covers all that steps do at this instant.
    if (waiter->next) {
        scheduler_remove_waiter(scheduler, waiter);
        scheduler_add_waiter(scheduler, waiter);
        return;
    }
    waiter->deadline = NEVER;
    host->running = true;
    handle_leave_for_callback(sim);
    nanos_t wanted = host->callback(host->context);
    handle_return_from_callback(sim);
    host->running = false;
    if (sim->out_of_memory)
        out_of_memory();
    waiter->deadline = later(wanted, rig_now(sim->simulator->rig) + 1);
}

oledsim_status handle_call_as_host(oledsim *sim, work_t *work, void *arguments)
{
    if (!sim || !sim->host.running)
        return handle_call(sim, false, work, arguments);
    sim->in_call = sim->host.running = false;
    oledsim_status status = handle_call(sim, false, work, arguments);
    sim->in_call = sim->host.running = true;
    return status;
}

void handle_connect_host(oledsim *sim)
{
    simulator_t *simulator = sim->simulator;
    if (!sim->host.callback)
        return;
    sim->host.waiter =
        (waiter_t){.poll = poll_host, .deadline = rig_now(simulator->rig), .watching = true};
    scheduler_add_waiter(&simulator->scheduler, &sim->host.waiter);
    simulator->has_own_host = true;
}

static oledsim_status set_host(oledsim *sim, void *host)
{
    if (sim->simulator)
        return handle_fail(sim, OLEDSIM_INVALID, "set the host before oledsim_open");
    sim->host = *(const own_host_t *)host;
    return OLEDSIM_OK;
}

oledsim_status oledsim_set_host(oledsim *sim, oledsim_host_callback *callback, void *context)
{
    return handle_call(sim, true, set_host,
                       &(own_host_t){.sim = sim, .callback = callback, .context = context});
}
