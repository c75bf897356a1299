#include "sim/api/background.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/api/handle.h"
#include "sim/base/memory.h"
#include "sim/base/process/wall_clock.h"
#include "sim/files/disk/files.h"
#include "sim/system/loop/loop.h"

// Calls serve the programs too, so the thread stays out of a burst of them.
#define PAUSE MICROSECONDS(200)

// Programs on the virtual clock run the same way every time only while calls alone move it. So it
// follows the wall only once the caller seems to be waiting for them: asleep, or long away.
#define VIRTUAL_PAUSE MILLISECONDS(20)
#define LONGEST_VIRTUAL_PAUSE SECONDS(2)

struct background {
    oledsim *sim;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    bool held, serving, ending;
    bool recalled; // the serving thread's own
    nanos_t left_at;
    pid_t caller;
};

static bool has_virtual_hosts(const oledsim *sim)
{
    return scheduler_has_followers(&sim->simulator->scheduler);
}

static oledsim_status serve(oledsim *sim, void *context)
{
    background_t *background = context;
    simulator_t *simulator = sim->simulator;
    bool paces = has_virtual_hosts(sim);
    if (paces)
        scheduler_hold_pace(&simulator->scheduler);
    loop_settle(simulator->loop);
    for (background->recalled = false; !background->recalled;) {
        event_base_loop(loop_base(simulator->loop), EVLOOP_ONCE);
        if (paces && (background->recalled || !has_virtual_hosts(sim))) {
            scheduler_release_pace(&simulator->scheduler);
            paces = false;
        }
    }
    return OLEDSIM_OK;
}

static bool is_asleep(pid_t thread)
{
    char *path = text_format("/proc/self/task/%d/stat", thread);
    buffer_t text = {0};
    problem_t unused;
    const char *name_end =
        file_read(path, 4096, &text, &unused) ? strrchr(buffer_text(&text), ')') : NULL;
    bool asleep = !name_end || strncmp(name_end, ") S", 3) == 0;
    buffer_free(&text);
    free(path);
    return asleep;
}

// Sets how much longer to stay out.
static oledsim_status choose_pause(oledsim *sim, void *pause)
{
    const background_t *background = sim->background;
    nanos_t away = wall_now() - background->left_at;
    nanos_t least = has_virtual_hosts(sim) ? VIRTUAL_PAUSE : PAUSE;
    bool is_busy = least == VIRTUAL_PAUSE && away >= least && away < LONGEST_VIRTUAL_PAUSE &&
                   !is_asleep(background->caller);
    *(nanos_t *)pause = is_busy ? least : least - earlier(away, least);
    return OLEDSIM_OK;
}

static void *run(void *context)
{
    background_t *background = context;
    pthread_mutex_lock(&background->lock);
    while (!background->ending) {
        nanos_t pause = NEVER;
        if (!background->held)
            handle_enter(background->sim, choose_pause, &pause);
        if (pause == NEVER) {
            pthread_cond_wait(&background->changed, &background->lock);
        } else if (pause > 0) {
            nanos_t until = wall_now() + pause;
            pthread_cond_clockwait(
                &background->changed, &background->lock, CLOCK_MONOTONIC,
                &(struct timespec){(time_t)(until / SECONDS(1)), (long)(until % SECONDS(1))});
        } else {
            background->serving = true;
            pthread_mutex_unlock(&background->lock);
            handle_enter(background->sim, serve, background);
            pthread_mutex_lock(&background->lock);
            background->serving = false;
            pthread_cond_broadcast(&background->changed);
        }
    }
    pthread_mutex_unlock(&background->lock);
    return NULL;
}

static void recall(void *background)
{
    ((background_t *)background)->recalled = true;
}

void background_hold(const oledsim *sim)
{
    background_t *background = sim->background;
    if (!background || handle_is_inside(sim))
        return;
    pthread_mutex_lock(&background->lock);
    background->held = true;
    if (background->serving)
        loop_post(sim->simulator->loop, recall, background);
    while (background->serving)
        pthread_cond_wait(&background->changed, &background->lock);
    pthread_mutex_unlock(&background->lock);
}

void background_release(const oledsim *sim, bool is_activity)
{
    background_t *background = sim->background;
    if (!background || handle_is_inside(sim))
        return;
    pthread_mutex_lock(&background->lock);
    background->held = false;
    if (is_activity) {
        background->left_at = wall_now();
        background->caller = gettid();
    }
    pthread_cond_broadcast(&background->changed);
    pthread_mutex_unlock(&background->lock);
}

bool background_start(oledsim *sim)
{
    background_t *background = allocate(1, sizeof *background);
    *background = (background_t){sim, .lock = PTHREAD_MUTEX_INITIALIZER,
                                 .changed = PTHREAD_COND_INITIALIZER, .held = true};
    sim->background = background;
    sigset_t all, callers;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &callers);
    bool started = pthread_create(&background->thread, NULL, run, background) == 0;
    pthread_sigmask(SIG_SETMASK, &callers, NULL);
    if (!started) {
        sim->background = NULL;
        free(background);
    }
    return started;
}

void background_end(oledsim *sim)
{
    background_t *background = sim->background;
    if (!background)
        return;
    pthread_mutex_lock(&background->lock);
    background->ending = true;
    pthread_cond_broadcast(&background->changed);
    pthread_mutex_unlock(&background->lock);
    pthread_join(background->thread, NULL);
    sim->background = NULL;
    free(background);
}
