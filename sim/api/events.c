// Tells the caller's listener what happens.
#include <stdlib.h>
#include <string.h>

#include "sim/api/handle.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/trace/lines.h"

static void on_event(void *context, const event_t *event)
{
    const oledsim *sim = context;
    if (!sim->listener)
        return;
    buffer_t text = {0}, json = {0};
    event_describe(event, &text);
    trace_append_json_line(event, &json);
    json.data[--json.size] = 0;
    bool has_bytes = event->kind != EVENT_STATE;
    oledsim_event told = {
        .kind = event_kind_name(event->kind),
        .device = unit_spec(event->unit)->id,
        .time = event->time,
        .name = event->name ? event->name : "",
        .text = buffer_text(&text),
        .json = buffer_text(&json),
        .bytes = has_bytes ? event->bytes : NULL,
        .size = has_bytes ? event->size : 0,
    };
    handle_leave_for_callback(sim);
    sim->listener(sim->listener_context, &told);
    handle_return_from_callback(sim);
    buffer_free(&text);
    buffer_free(&json);
}

static void keep_event(void *context, const event_t *event)
{
    kept_t *trace = context;
    trace_append_line(event, &trace->text);
    kept_trim(trace);
}

void handle_connect_listener(oledsim *sim)
{
    if (!sim->simulator)
        return;
    rig_unlisten(sim->simulator->rig, keep_event, &sim->trace);
    if (sim->settings.keep)
        rig_listen(sim->simulator->rig, EVENTS_DECODED, keep_event, &sim->trace);
    rig_unlisten(sim->simulator->rig, on_event, sim);
    if (sim->listener)
        rig_listen(sim->simulator->rig, sim->event_mask, on_event, sim);
}

static bool add_kind(const char *name, unsigned *mask, problem_t *problem)
{
    event_kind_t kind = event_kind_find(name);
    *mask |= EVENT_MASK(kind);
    if (kind != EVENT_KIND_COUNT)
        return true;
    suggestion_t suggestion = {.word = name};
    for (kind = 0; kind < EVENT_KIND_COUNT; kind++)
        suggestion_offer(&suggestion, event_kind_name(kind));
    problem_set(problem, "there is no kind of event \"%.40s\"", name);
    return suggestion_finish(&suggestion, problem);
}

typedef struct {
    const char *kinds;
    oledsim_event_callback *callback;
    void *context;
} listening_t;

static oledsim_status listen_to(oledsim *sim, void *arguments)
{
    const listening_t *wanted = arguments;
    unsigned mask = wanted->kinds ? 0 : EVENTS_DECODED;
    char *names = text_copy(wanted->kinds ? wanted->kinds : ""), *rest = names, *name = NULL;
    problem_t problem;
    bool good = true;
    while (good && (name = strtok_r(rest, " ,", &rest)))
        good = add_kind(name, &mask, &problem);
    free(names);
    if (good && mask == 0)
        good = problem_set(&problem, "name a kind of event, or give NULL for the usual ones");
    if (!good)
        return handle_fail(sim, OLEDSIM_INVALID, problem.text);
    sim->listener = wanted->callback;
    sim->listener_context = wanted->context;
    sim->event_mask = mask;
    handle_connect_listener(sim);
    return OLEDSIM_OK;
}

oledsim_status oledsim_listen(oledsim *sim, const char *kinds, oledsim_event_callback *callback,
                              void *context)
{
    return handle_call(sim, true, listen_to, &(listening_t){kinds, callback, context});
}
