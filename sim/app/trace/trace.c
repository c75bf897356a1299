#include "sim/app/trace/trace.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/app/trace/outlet.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/files/disk/files.h"
#include "sim/files/trace/lines.h"
#include "sim/files/trace/vcd.h"

enum { BATCH_SIZE = 64 << 10, BYTES_PER_SLICE = 256 };

typedef struct {
    waiter_t start; // polled before any step is
    simulator_t *simulator;
    outlet_t *outlet;
    vcd_t *vcd; // or NULL
    bool json;
    bool running; // the rig has started, so the file is ours to replace
    buffer_t text;
} trace_t;

static void write_full_batch(trace_t *trace)
{
    if (trace->text.size >= BATCH_SIZE && trace->running)
        outlet_write(trace->outlet, &trace->text);
}

// A byte takes some 50 characters, and in instant timing one event may hold millions.
static void draw(trace_t *trace, const event_t *event)
{
    event_t slice = *event;
    for (; slice.size > BYTES_PER_SLICE; slice.size -= BYTES_PER_SLICE) {
        event_t first = slice;
        first.size = BYTES_PER_SLICE;
        vcd_add(trace->vcd, &first);
        write_full_batch(trace);
        slice.bytes += BYTES_PER_SLICE;
    }
    vcd_add(trace->vcd, &slice);
}

static void on_event(void *context, const event_t *event)
{
    trace_t *trace = context;
    if (trace->vcd)
        draw(trace, event);
    else if (trace->json)
        trace_append_json_line(event, &trace->text);
    else
        trace_append_line(event, &trace->text);
    write_full_batch(trace);
}

static void on_settle(void *context)
{
    trace_t *trace = context;
    if (trace->vcd)
        vcd_flush(trace->vcd);
    if (trace->text.size > 0 && trace->running)
        outlet_write(trace->outlet, &trace->text);
}

static void on_start(waiter_t *waiter)
{
    trace_t *trace = (trace_t *)waiter;
    scheduler_remove_waiter(&trace->simulator->scheduler, waiter);
    trace->running = true;
    outlet_write(trace->outlet, &trace->text);
}

static void end_trace(void *object)
{
    trace_t *trace = object;
    rig_unlisten(trace->simulator->rig, on_event, trace);
    scheduler_remove_waiter(&trace->simulator->scheduler, &trace->start);
    loop_remove_hook(trace->simulator->loop, on_settle, trace);
    if (trace->vcd)
        vcd_finish(trace->vcd);
    if (trace->running)
        outlet_write(trace->outlet, &trace->text);
    outlet_close(trace->outlet);
    buffer_free(&trace->text);
    free(trace);
}

bool trace_attach(simulator_t *simulator, const char *path, bool stdout_taken, problem_t *problem)
{
    outlet_t *outlet = NULL;
    if (strcmp(path, "-") == 0)
        outlet = outlet_open_stream(simulator, stdout_taken ? STDERR_FILENO : STDOUT_FILENO);
    else if (path_has_extension(path, ".json"))
        problem_set(problem, "--trace %s: .json is for scenarios; name a JSON trace .jsonl", path);
    else if (!outputs_claim(simulator->outputs, path, OUTPUT_TRACE, problem))
        problem_prefix(problem, "--trace ");
    else if (path_stream(path) >= 0)
        outlet = outlet_open_stream(simulator, path_stream(path));
    else
        outlet = outlet_open(simulator, path, problem);
    if (!outlet)
        return false;
    trace_t *trace = allocate(1, sizeof *trace);
    *trace =
        (trace_t){{on_start, NEVER}, simulator, outlet, .json = path_has_extension(path, ".jsonl")};
    if (path_has_extension(path, ".vcd"))
        trace->vcd = vcd_create(simulator->rig, &trace->text);
    rig_listen(simulator->rig, trace->vcd ? VCD_EVENTS : EVENTS_DECODED, on_event, trace);
    scheduler_add_waiter(&simulator->scheduler, &trace->start);
    loop_add_hook(simulator->loop, on_settle, trace);
    simulator_own(simulator, trace, end_trace);
    return true;
}
