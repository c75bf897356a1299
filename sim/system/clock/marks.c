// The simulator's side of the page's marks.
#include "sim/system/clock/internal.h"

// The thread that made the mark, or else the first of its process; NULL if the mark has lapsed. A
// wait that comes straight after the poll counts in full, however long it is.
static thread_t *find_poller(const host_clock_t *clock, const mark_t *mark)
{
    if (!mark->process)
        return NULL;
    const slot_t *slot = slots_find_wait(clock, mark->thread);
    if (clock->now >= mark->until && !(slot && slot->wait.began == mark->made))
        return NULL;
    thread_t *thread = census_find(&clock->census, mark->thread);
    return thread ? thread : census_find(&clock->census, mark->process);
}

static bool leads_outside(host_clock_t *clock, thread_t *poller, const mark_t *mark,
                          buffer_t *description)
{
    inquiry_t inquiry = {&clock->world, poller, description};
    inquire_marked(&inquiry, mark);
    return inquiry.outside;
}

thread_t *marks_find_outside(host_clock_t *clock, bool aged)
{
    thread_t *found = NULL;
    for (mark_t *mark = clock->page->marks; mark < clock->page->marks + MARK_COUNT; mark++) {
        thread_t *poller = mark->judged && !mark->is_outside ? NULL : find_poller(clock, mark);
        if (poller && (!mark->judged || aged)) {
            mark->judged = true; // first, so that a new poll meanwhile is not taken as judged
            mark->is_outside = leads_outside(clock, poller, mark, NULL);
        }
        found = !found && poller && mark->is_outside ? poller : found;
    }
    return found;
}

void marks_describe(host_clock_t *clock, thread_t *thread, buffer_t *out)
{
    for (mark_t *mark = clock->page->marks; mark < clock->page->marks + MARK_COUNT; mark++) {
        if (find_poller(clock, mark) == thread && leads_outside(clock, thread, mark, NULL)) {
            buffer_append_text(out, ", and has polled for news");
            leads_outside(clock, thread, mark, out);
            return;
        }
    }
}
