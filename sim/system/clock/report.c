// Says what each thread of a host is doing.
#include <string.h>

#include "sim/base/duration.h"
#include "sim/base/text.h"
#include "sim/system/clock/internal.h"

enum { MOST_LINES = 40 };

static void append_thread(host_clock_t *clock, thread_t *thread, buffer_t *out)
{
    const slot_t *slot = slots_find_wait(clock, thread->id);
    buffer_printf(out, "%s %d (", thread->id == thread->process ? "process" : "thread", thread->id);
    text_append_harmless(out, thread->name, strlen(thread->name));
    buffer_append_text(out, ") ");
    if (thread->state == THREAD_RUNNING) {
        buffer_append_text(out, "is running");
    } else if (thread->state != THREAD_ASLEEP) {
        buffer_printf(out, "is stopped by a %s",
                      thread->state == THREAD_DEBUGGED ? "debugger" : "signal");
    } else {
        awaits_outside(&clock->world, thread, slot, out);
        if (slot && slot->kind == SLOT_WAIT)
            buffer_printf(out, ", for %s more",
                          duration_format(slot->due - earlier(slot->due, clock->now)).text);
        marks_describe(clock, thread, out);
    }
}

void host_clock_append_threads(host_clock_t *clock, buffer_t *out)
{
    census_t *census = &clock->census;
    census_refresh(census);
    size_t lines = 0;
    for (size_t i = 0; i < census->count; i++) {
        thread_t *thread = &census->threads[i];
        if (thread->state == THREAD_DEAD || thread_is_launcher(clock, thread))
            continue;
        if (++lines > MOST_LINES && thread->state != THREAD_RUNNING)
            continue;
        buffer_append_text(out, "    ");
        append_thread(clock, thread, out);
        buffer_append_text(out, "\n");
    }
    if (lines > MOST_LINES)
        buffer_printf(out, "    ... (%zu threads in all)\n", lines);
}

void host_clock_append_outside_wait(host_clock_t *clock, buffer_t *out)
{
    for (size_t i = 0; i < clock->census.count; i++) {
        thread_t *thread = &clock->census.threads[i];
        if (thread->state == THREAD_ASLEEP && thread->awaits_outside) {
            append_thread(clock, thread, out);
            return;
        }
    }
    thread_t *poller = marks_find_outside(clock, false);
    if (poller)
        append_thread(clock, poller, out);
}
