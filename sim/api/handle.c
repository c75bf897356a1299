#include "sim/api/handle.h"

#include <locale.h>
#include <setjmp.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/config.h"
#include "sim/base/front_end.h"
#include "sim/base/text.h"
#include "sim/system/loop/loop.h"

enum { LONGEST_HOST_LINE = 4096 };

typedef struct call {
    oledsim *sim;
    jmp_buf no_memory;
    locale_t ours, callers;
} call_t;

// The innermost on this thread, since a callback may use another handle. A module keeps the front
// end beyond the call, so the front end itself cannot point at one.
static _Thread_local call_t *current;

void handle_leave_for_callback(const oledsim *sim)
{
    uselocale(sim->call->callers);
}

void handle_return_from_callback(const oledsim *sim)
{
    uselocale(sim->call->ours);
}

static void on_notice(void *context, const char *text)
{
    (void)context;
    oledsim *sim = current->sim;
    if (!sim->log)
        return;
    buffer_t harmless = {0};
    text_append_harmless(&harmless, text, strlen(text));
    handle_leave_for_callback(sim);
    sim->log(sim->log_context, buffer_text(&harmless));
    handle_return_from_callback(sim);
    buffer_free(&harmless);
}

static void end_host_line(oledsim *sim)
{
    on_notice(NULL, buffer_text(&sim->host_line));
    buffer_clear(&sim->host_line);
}

static void on_relay(void *context, const char *bytes, size_t size)
{
    (void)context;
    oledsim *sim = current->sim;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] != '\n' && bytes[i] != '\r' && bytes[i] != 0)
            buffer_append(&sim->host_line, bytes + i, 1);
        if (bytes[i] == '\n' || sim->host_line.size == LONGEST_HOST_LINE)
            end_host_line(sim);
    }
}

static void on_out_of_memory(void *context)
{
    (void)context;
    longjmp(current->no_memory, 1);
}

static const front_end_t front_end = {
    .notice = on_notice, .relay = on_relay, .out_of_memory = on_out_of_memory};

oledsim_status handle_fail(oledsim *sim, oledsim_status status, const char *error)
{
    buffer_clear(&sim->error);
    text_append_harmless(&sim->error, error, strlen(error));
    return status;
}

static oledsim_status guard(call_t *call, bool may_be_closed, work_t *work, void *arguments)
{
    oledsim *sim = call->sim;
    if (setjmp(call->no_memory) != 0) {
        call->sim->out_of_memory = true;
        return OLEDSIM_NO_MEMORY;
    }
    buffer_clear(&sim->error);
    if (sim->in_call)
        return handle_fail(sim, OLEDSIM_INVALID,
                           "a callback may call only what takes a const handle; note what it "
                           "needs, and act once the outer call has returned");
    if (!sim->simulator && !may_be_closed)
        return handle_fail(sim, OLEDSIM_INVALID, "no rig is open; call oledsim_open first");
    sim->in_call = true;
    oledsim_status status = work(sim, arguments);
    sim->in_call = false;
    if (status == OLEDSIM_OK)
        buffer_clear(&sim->error);
    return sim->out_of_memory ? OLEDSIM_NO_MEMORY : status;
}

oledsim_status handle_call(oledsim *sim, bool may_be_closed, work_t *work, void *arguments)
{
    if (!sim || sim->out_of_memory)
        return OLEDSIM_NO_MEMORY;
    call_t call, *outer = current, *outer_of_handle = sim->call;
    call.sim = sim;
    call.ours = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!call.ours)
        return OLEDSIM_NO_MEMORY;
    call.callers = uselocale(call.ours);
    current = sim->call = &call;
    const front_end_t *callers_front_end = front_end_set(&front_end);
    oledsim_status status = guard(&call, may_be_closed, work, arguments);
    front_end_set(callers_front_end);
    current = outer;
    sim->call = outer_of_handle;
    uselocale(call.callers);
    freelocale(call.ours);
    return status;
}

// Only a started program opens the loop, and it may do so in the midst of this.
void handle_run(oledsim *sim, const bool *done)
{
    simulator_t *simulator = sim->simulator;
    if (!simulator->loop)
        scheduler_poll(&simulator->scheduler);
    while (!*done && !simulator->loop)
        scheduler_advance(&simulator->scheduler, NEVER, SIZE_MAX);
    while (!*done)
        loop_run(simulator->loop);
}

void handle_done(oledsim *sim, bool *done)
{
    *done = true;
    if (sim->simulator->loop)
        loop_stop(sim->simulator->loop);
}

const char *oledsim_version(void)
{
    return OLEDSIM_VERSION;
}

oledsim *oledsim_new(void)
{
    return calloc(1, sizeof(oledsim));
}

const char *oledsim_error(const oledsim *sim)
{
    return !sim || sim->out_of_memory ? "out of memory" : buffer_text(&sim->error);
}

void oledsim_set_log(oledsim *sim, oledsim_log_callback *callback, void *context)
{
    if (!sim)
        return;
    sim->log = callback;
    sim->log_context = context;
}

static oledsim_status close_rig(oledsim *sim, void *unused)
{
    (void)unused;
    simulator_t *simulator = sim->simulator;
    sim->simulator = NULL;
    sim->listener = NULL;
    simulator_destroy(simulator);
    scenario_free(sim->scenario);
    if (sim->host_line.size > 0)
        end_host_line(sim);
    return OLEDSIM_OK;
}

// A rig that ran out of memory stopped in the midst of a change, so it is not safe to take apart.
void oledsim_close(oledsim *sim)
{
    if (!sim || handle_call(sim, true, close_rig, NULL) == OLEDSIM_INVALID)
        return;
    buffer_free(&sim->error);
    buffer_free(&sim->reply);
    buffer_free(&sim->rgb);
    buffer_free(&sim->host_line);
    free(sim);
}
