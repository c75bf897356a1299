#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/disk/files.h"
#include "sim/system/clock/internal.h"

// Most answers come sooner than a sleep could end.
#define EAGER_TIME MICROSECONDS(200)
#define LONGEST_PAUSE MILLISECONDS(1)
enum { PATIENT_WAKINGS = 16 };

#define OUTSIDE_VERDICT_LIFE MILLISECONDS(50)

// A longer gap between two looks means that we were not running ourselves.
#define LONGEST_GAP SECONDS(1)

static bool map_page(host_clock_t *clock, problem_t *problem)
{
    const char *path = clock->path;
    int file = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    int error = file < 0 ? errno : posix_fallocate(file, 0, sizeof *clock->page);
    void *page = error
                     ? MAP_FAILED
                     : mmap(NULL, sizeof *clock->page, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (page == MAP_FAILED)
        problem_set(problem, "%s: cannot make the hosts' clock: %s; choose another --dir or TMPDIR",
                    path, strerror(error ? error : errno));
    else
        clock->page = page;
    if (file >= 0)
        close(file);
    return clock->page != NULL;
}

host_clock_t *host_clock_create(const host_clock_settings_t *settings, problem_t *problem)
{
    if (sizeof(long) < sizeof(nanos_t) || !threads_are_visible()) {
        problem_set(problem, "the virtual host clock needs a 64-bit Linux whose /proc lists each "
                             "thread's children; set host_clock to \"wall\"");
        return NULL;
    }
    host_clock_t *clock = allocate(1, sizeof *clock);
    clock->settings = *settings;
    clock->world = (world_t){.census = &clock->census, .settings = &clock->settings};
    clock->path = path_join(settings->folder, HOST_CLOCK_FILE);
    if (map_page(clock, problem)) {
        clock->page->date = settings->date;
        return clock;
    }
    host_clock_destroy(clock);
    return NULL;
}

void host_clock_destroy(host_clock_t *clock)
{
    if (!clock)
        return;
    census_free(&clock->census);
    if (clock->page)
        munmap(clock->page, sizeof *clock->page);
    unlink(clock->path);
    free(clock->path);
    free(clock);
}

void host_clock_adopt(host_clock_t *clock, pid_t launcher)
{
    clock->undisturbed = clock->idle = false;
    census_add(&clock->census, launcher);
}

bool host_clock_has_hosts(const host_clock_t *clock)
{
    for (size_t i = 0; i < clock->census.count; i++) {
        if (clock->census.threads[i].state != THREAD_DEAD)
            return true;
    }
    return false;
}

void host_clock_abandon(host_clock_t *clock)
{
    census_refresh(&clock->census);
    for (size_t i = 0; i < clock->census.count; i++) {
        const thread_t *thread = &clock->census.threads[i];
        if (thread->state != THREAD_DEAD && !thread_is_launcher(clock, thread))
            kill(thread->process, SIGKILL);
    }
    clock->page->overflowed = clock->failed = false;
    clock->held_for = clock->last_look = 0;
}

void host_clock_set(host_clock_t *clock, nanos_t now)
{
    clock->undisturbed |= clock->idle && now > clock->now;
    clock->page->now = clock->now = now;
}

const char *host_clock_failure(const host_clock_t *clock)
{
    return clock->failure.text;
}

static const thread_t *find_debugged(const census_t *census)
{
    for (size_t i = 0; i < census->count; i++) {
        if (census->threads[i].state == THREAD_DEBUGGED)
            return &census->threads[i];
    }
    return NULL;
}

// A process that comes and goes within one instant does no harm, whatever it is.
static bool all_are_reached(host_clock_t *clock)
{
    if (clock->page->overflowed)
        return problem_set(&clock->failure,
                           "the virtual clock cannot keep the host's timers: the limit is %d "
                           "timers and timed waits at once, and a timerfd needs a kernel with "
                           "CONFIG_CHECKPOINT_RESTORE",
                           SLOT_COUNT);
    for (size_t i = 0; i < clock->census.count; i++) {
        thread_t *thread = &clock->census.threads[i];
        if (thread->id != thread->process || thread->state != THREAD_ASLEEP ||
            thread->image_reached == thread->image)
            continue;
        if (!thread_is_launcher(clock, thread) &&
            !process_is_reached(clock, thread, &clock->failure))
            return false;
        thread->image_reached = thread->image;
    }
    return true;
}

static bool any_awaits_outside(host_clock_t *clock)
{
    // Another thread may have added to what one polls, or its other end may have come inside.
    bool any = false, changed = clock->changes_judged != clock->census.changes;
    bool aged = changed || wall_now() - clock->outside_judged > OUTSIDE_VERDICT_LIFE;
    clock->outside_judged = aged ? wall_now() : clock->outside_judged;
    for (size_t i = 0; i < clock->census.count; i++) {
        thread_t *thread = &clock->census.threads[i];
        if (thread->state != THREAD_ASLEEP)
            continue;
        bool stale = thread->awaits_outside ? aged : changed && waits_in_epoll(thread);
        if (!thread->judged || stale)
            thread->awaits_outside =
                census_find(&clock->census, thread->parent) && // else it is a launcher's
                awaits_outside(&clock->world, thread, slots_find_wait(clock, thread->id), NULL);
        thread->judged = true;
        any |= thread->awaits_outside;
    }
    clock->changes_judged = clock->census.changes;
    return marks_find_outside(clock, aged) || any;
}

static bool any_wait_is_ending(const host_clock_t *clock)
{
    for (size_t i = 0; i < clock->census.count; i++) {
        const thread_t *thread = &clock->census.threads[i];
        if (thread->state == THREAD_ASLEEP && !thread->judged &&
            !slots_find_wait(clock, thread->id) && wait_is_ending(thread))
            return true;
    }
    return false;
}

static hosts_look_t look_once(host_clock_t *clock)
{
    static const hosts_look_t busy = {.state = HOSTS_BUSY};
    const host_clock_settings_t *settings = &clock->settings;
    census_t *census = &clock->census;
    bool undisturbed = clock->undisturbed;
    clock->undisturbed = clock->idle = false;
    if (!undisturbed && !census_prepare(census))
        return busy;
    if (!undisturbed && any_wait_is_ending(clock)) {
        census_confirm(census); // or it might never be seen to have ended
        return busy;
    }

    bool has_work = settings->has_work(settings->context), debugged = find_debugged(census);
    slot_t *first = slots_first_due(clock);
    hosts_look_t idle = {.state = HOSTS_IDLE, .deadline = first ? first->due : NEVER};
    bool may_move = !has_work && !debugged && idle.deadline > clock->now;
    bool reached = !may_move || all_are_reached(clock);
    idle.await_outside = may_move && any_awaits_outside(clock);

    // All that has been read holds only if nobody has run meanwhile.
    if ((may_move || !undisturbed) && !census_confirm(census))
        return busy;
    if (may_move) {
        clock->failed = !reached;
        clock->idle = reached && !idle.await_outside;
        return reached ? idle : busy;
    }
    if (debugged && !has_work) {
        slots_serve_debugger(clock, find_debugged(census));
        return (hosts_look_t){.state = HOSTS_DEBUGGED};
    }
    if (has_work)
        settings->work(settings->context);
    else
        slot_fire(clock, first);
    clock->wakings++;
    return busy;
}

static void count_hold(host_clock_t *clock, hosts_state_t state)
{
    nanos_t wall = wall_now();
    if (state == HOSTS_IDLE || (state == HOSTS_DEBUGGED && clock->settings.waits_for_debugger)) {
        clock->held_for = clock->last_look = 0;
        return;
    }
    clock->held_for += clock->last_look ? earlier(wall - clock->last_look, LONGEST_GAP) : 0;
    clock->last_look = wall;
    if (clock->held_for < clock->settings.stuck_after || clock->failed)
        return;
    buffer_t threads = {0};
    host_clock_append_threads(clock, &threads);
    clock->failed = true;
    problem_set(&clock->failure,
                "the host is stuck: for %s of real time it has not waited, so the virtual clock "
                "could not move; if it has that much work to do, raise stuck_after\n%.*s",
                duration_format(clock->settings.stuck_after).text,
                (int)(threads.size - min_size(threads.size, 1)), buffer_text(&threads));
    buffer_free(&threads);
}

// On a busy machine, watching only keeps the host from a processor. So a watch in vain is not
// tried again for a while.
static void pause_for(host_clock_t *clock, nanos_t waited)
{
    if (clock->wakings >= clock->eager_from && waited < EAGER_TIME)
        return;
    if (clock->wakings >= clock->eager_from)
        clock->eager_from = clock->wakings + PATIENT_WAKINGS;
    nanosleep(&(struct timespec){.tv_nsec = (long)earlier(waited / 8 + 1, LONGEST_PAUSE)}, NULL);
}

hosts_look_t host_clock_look(host_clock_t *clock, nanos_t patience)
{
    nanos_t start = wall_now(), stirred = start;
    while (!clock->failed) {
        uint64_t wakings = clock->wakings;
        hosts_look_t look = look_once(clock);
        count_hold(clock, look.state);
        nanos_t wall = wall_now();
        if (!clock->failed && (look.state != HOSTS_BUSY || wall - start >= patience))
            return look;
        if (clock->wakings != wakings)
            stirred = wall;
        else
            pause_for(clock, wall - stirred);
    }
    return (hosts_look_t){.state = HOSTS_FAILED};
}
