#include "sim/system/clock/census.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

// Each takes THREAD_FILES descriptors. The rest are slower to look at.
enum { THREADS_KEPT_OPEN = 40 };

thread_t *census_find(const census_t *census, pid_t id)
{
    for (size_t i = 0; i < census->count; i++) {
        if (census->threads[i].id == id)
            return &census->threads[i];
    }
    return NULL;
}

const thread_t *census_root_of(const census_t *census, const thread_t *thread)
{
    const thread_t *parent = NULL;
    for (size_t depth = 0; depth < census->count && (parent = census_find(census, thread->parent));
         depth++)
        thread = parent;
    return thread;
}

static void add(census_t *census, pid_t process, pid_t id)
{
    if (census_find(census, id))
        return;
    census->threads = reallocate(census->threads, census->count + 1, sizeof(thread_t));
    census->threads[census->count] = thread_open(process, id, census->count < THREADS_KEPT_OPEN);
    census->count++;
    census->complete = false;
}

void census_add(census_t *census, pid_t root)
{
    add(census, root, root);
}

void census_free(census_t *census)
{
    for (size_t i = 0; i < census->count; i++)
        thread_close(&census->threads[i]);
    free(census->threads);
    *census = (census_t){0};
}

typedef struct {
    census_t *census;
    pid_t process;
} search_t;

static void add_sibling(void *context, pid_t id)
{
    const search_t *search = context;
    add(search->census, search->process, id);
}

static void add_child(void *census, pid_t id)
{
    census_add(census, id);
}

// Whoever started a thread has run since, and was then counted with it.
static void find_siblings(census_t *census, thread_t leader)
{
    size_t known = 0;
    for (size_t i = 0; i < census->count; i++)
        known += census->threads[i].process == leader.id;
    bool doubtful = census->bereaved;
    for (const thread_t *thread = census->threads; thread < census->threads + census->count;
         thread++)
        doubtful |= thread->process == leader.id && thread->has_run && thread->siblings != known;
    if (!doubtful || thread_count_siblings(census_find(census, leader.id)) == known)
        return;
    census->complete = false; // even if the stranger has gone before it is listed
    thread_list_siblings(&leader, add_sibling, &(search_t){census, leader.id});
}

// A thread gets children by running. Else they are orphans, which go to the first living thread of
// their parent's process or of one nearer the root, and so are looked for there later.
static void find_strangers(census_t *census)
{
    census->complete = true;
    size_t known = census->count;
    for (size_t i = 0; i < known; i++) {
        census->bereaved |= census->threads[i].state == THREAD_DEAD;
        if (census->threads[i].id == census->threads[i].process)
            find_siblings(census, census->threads[i]);
    }
    for (size_t i = known; i-- > 0;) {
        thread_t parent = census->threads[i]; // the array may move
        if (parent.has_run || parent.id == parent.process || census->bereaved)
            thread_list_children(&parent, add_child, census);
        parent.has_run &= !census->complete;
        census->threads[i] = parent;
    }
    census->bereaved &= !census->complete;
}

// Returns its state. If it has gone, the next thread takes its index.
static thread_state_t note_change(census_t *census, size_t index)
{
    thread_t *thread = &census->threads[index];
    census->changes++;
    census->complete = false;
    census->busy = index;
    thread->has_run = true;
    thread_state_t state = thread->state;
    if (state == THREAD_GONE) {
        census->bereaved = true;
        thread_close(thread);
        memmove(thread, thread + 1, (--census->count - index) * sizeof *thread);
    }
    return state;
}

static thread_state_t look_at(census_t *census, size_t index)
{
    thread_t *thread = &census->threads[index];
    return thread_is_as_before(thread) ? thread->state : note_change(census, index);
}

// Of those that were running when last seen, or have never been seen.
static bool any_still_runs(census_t *census)
{
    for (size_t i = 0; i < census->count;) {
        bool suspect = census->threads[i].state == THREAD_RUNNING;
        thread_state_t state = suspect ? look_at(census, i) : THREAD_ASLEEP;
        if (state == THREAD_RUNNING)
            return true;
        i += state != THREAD_GONE;
    }
    return false;
}

bool census_prepare(census_t *census)
{
    enum { ROUNDS = 4 };
    // Whoever ran last is the likeliest to have been woken.
    if (census->complete && census->busy < census->count &&
        thread_has_run(&census->threads[census->busy]) &&
        note_change(census, census->busy) == THREAD_RUNNING)
        return false;
    for (int round = 0; round < ROUNDS && !any_still_runs(census); round++) {
        if (census->complete)
            return true;
        find_strangers(census);
        if (!census->complete) // one that is counted may have gone
            census_confirm(census);
    }
    return false;
}

// One thread may wake another that has just been looked at, and fall asleep before its own turn.
// So only a round in which none has changed at all proves anything.
bool census_confirm(census_t *census)
{
    for (size_t i = 0; i < census->count;) {
        thread_state_t state = look_at(census, i);
        if (state == THREAD_RUNNING)
            return false;
        i += state != THREAD_GONE;
    }
    return census->complete;
}

void census_refresh(census_t *census)
{
    for (size_t known = 0; known < census->count && known < 1000;) {
        known = census->count;
        census->bereaved = true; // so as to ask them all
        find_strangers(census);
    }
    for (size_t i = 0; i < census->count;)
        i += look_at(census, i) != THREAD_GONE;
    for (size_t i = 0; i < census->count; i++)
        thread_read_name(&census->threads[i]);
    census->complete = false;
}
