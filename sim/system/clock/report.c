// Says what each thread of a host is doing.
#include <string.h>

#include "sim/base/duration.h"
#include "sim/base/text.h"
#include "sim/system/clock/internal.h"
#include "sim/system/clock/reach.h"

enum { MOST_LINES = 40 };

static const thread_t *root_of(const census_t *census, const thread_t *thread)
{
    const thread_t *parent = NULL;
    for (size_t depth = 0; depth < census->count && (parent = census_find(census, thread->parent));
         depth++)
        thread = parent;
    return thread;
}

bool thread_is_launcher(const host_clock_t *clock, const thread_t *thread)
{
    const thread_t *root = root_of(&clock->census, thread);
    return root->process == thread->process || processes_share_program(root->id, thread->id);
}

static void append_activity(host_clock_t *clock, const thread_t *thread, buffer_t *out)
{
    const slot_t *slot = slots_find_wait(clock, thread->id);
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
    }
}

void host_clock_append_threads(host_clock_t *clock, pid_t launcher, buffer_t *out)
{
    census_t *census = &clock->census;
    census_refresh(census);
    size_t lines = 0;
    for (const thread_t *thread = census->threads; thread < census->threads + census->count;
         thread++) {
        if (thread->state == THREAD_DEAD || thread_is_launcher(clock, thread) ||
            (launcher && root_of(census, thread)->process != launcher))
            continue;
        if (++lines > MOST_LINES && thread->state != THREAD_RUNNING)
            continue;
        buffer_printf(out, "    %s %d (", thread->id == thread->process ? "process" : "thread",
                      thread->id);
        text_append_harmless(out, thread->name, strlen(thread->name));
        buffer_append_text(out, ") ");
        append_activity(clock, thread, out);
        buffer_append_text(out, "\n");
    }
    if (lines > MOST_LINES)
        buffer_printf(out, "    ... (%zu threads in all)\n", lines);
}
