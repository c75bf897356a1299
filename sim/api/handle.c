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
    struct call *outer;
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
    buffer_t harmless = {0};
    text_append_harmless(&harmless, text, strlen(text));
    if (sim->settings.keep) {
        buffer_printf(&sim->log_lines.text, "%s\n", buffer_text(&harmless));
        kept_trim(&sim->log_lines);
    }
    if (sim->log) {
        handle_leave_for_callback(sim);
        sim->log(sim->log_context, buffer_text(&harmless));
        handle_return_from_callback(sim);
    }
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

static oledsim_status guard(call_t *call, work_t *work, void *arguments)
{
    if (setjmp(call->no_memory) != 0) {
        call->sim->out_of_memory = true;
        return OLEDSIM_NO_MEMORY;
    }
    return work(call->sim, arguments);
}

oledsim_status handle_enter(oledsim *sim, work_t *work, void *arguments)
{
    call_t call, *outer_of_handle = sim->call;
    call.sim = sim;
    call.outer = current;
    call.ours = sim->out_of_memory ? NULL : newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!call.ours)
        return OLEDSIM_NO_MEMORY;
    call.callers = uselocale(call.ours);
    current = sim->call = &call;
    const front_end_t *callers_front_end = front_end_set(&front_end);
    bool was_in_call = sim->in_call;
    sim->in_call = true;
    oledsim_status status = guard(&call, work, arguments);
    sim->in_call = was_in_call;
    front_end_set(callers_front_end);
    current = call.outer;
    sim->call = outer_of_handle;
    uselocale(call.callers);
    freelocale(call.ours);
    return sim->out_of_memory ? OLEDSIM_NO_MEMORY : status;
}

bool handle_is_inside(const oledsim *sim)
{
    const call_t *call = current;
    while (call && call->sim != sim)
        call = call->outer;
    return call != NULL;
}

typedef struct {
    bool is_nested, may_be_closed;
    work_t *work;
    void *arguments;
} request_t;

static loop_t *background_loop(const oledsim *sim)
{
    return sim->settings.background && sim->simulator ? sim->simulator->loop : NULL;
}

static oledsim_status answer(oledsim *sim, void *arguments)
{
    const request_t *request = arguments;
    if (request->is_nested)
        return handle_fail(sim, OLEDSIM_INVALID,
                           "a callback may call only what takes a const handle; note what it "
                           "needs, and act once the outer call has returned");
    if (!sim->simulator && !request->may_be_closed)
        return handle_fail(sim, OLEDSIM_INVALID, "no rig is open; call oledsim_open first");
    if (background_loop(sim)) {
        loop_catch_up(background_loop(sim));
        event_base_loop(loop_base(background_loop(sim)), EVLOOP_ONCE | EVLOOP_NONBLOCK);
    }
    oledsim_status status = request->work(sim, request->arguments);
    if (status == OLEDSIM_OK)
        buffer_clear(&sim->error);
    if (!background_loop(sim))
        return status;
    loop_settle(background_loop(sim));
    if (!sim->background && !background_start(sim))
        return handle_fail(sim, OLEDSIM_FAILED, "cannot start a thread to serve programs");
    return status;
}

oledsim_status handle_call(oledsim *sim, bool may_be_closed, work_t *work, void *arguments)
{
    if (!sim)
        return OLEDSIM_NO_MEMORY;
    background_hold(sim);
    oledsim_status status =
        handle_enter(sim, answer, &(request_t){sim->in_call, may_be_closed, work, arguments});
    background_release(sim, true);
    return status;
}

const char *oledsim_version(void)
{
    return OLEDSIM_VERSION;
}

oledsim *oledsim_new(void)
{
    oledsim *sim = calloc(1, sizeof *sim);
    if (sim)
        sim->settings.patience = NEVER;
    return sim;
}

const char *oledsim_error(const oledsim *sim)
{
    return !sim || sim->out_of_memory ? "out of memory" : buffer_text(&sim->error);
}

void oledsim_set_log(oledsim *sim, oledsim_log_callback *callback, void *context)
{
    if (!sim)
        return;
    background_hold(sim);
    sim->log = callback;
    sim->log_context = context;
    background_release(sim, false);
}

static oledsim_status close_rig(oledsim *sim, void *unused)
{
    (void)unused;
    background_end(sim);
    handle_drop_jobs(sim);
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
    background_hold(sim);
    background_end(sim);
    free(sim->settings.artifacts);
    free(sim->ports);
    buffer_free(&sim->goldens);
    buffer_free(&sim->trace.text);
    buffer_free(&sim->log_lines.text);
    buffer_free(&sim->error);
    buffer_free(&sim->reply);
    buffer_free(&sim->rgb);
    buffer_free(&sim->host_line);
    free(sim);
}
