#include "sim/system/connect/shared_clock.h"

#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/scenario/step.h"
#include "sim/system/clock/host_clock.h"
#include "sim/system/exec/obstacle.h"
#include "sim/system/pty/call.h"
#include "sim/system/pty/ports.h"

#define FIXED_DATE SECONDS(1893456000) // 2030-01-01T00:00:00Z

// How long busy hosts are waited for, before the loop serves others.
#define ATTENDED_PATIENCE MILLISECONDS(2)
#define PATIENCE MILLISECONDS(50)

#define NOTABLE_SLOWNESS MILLISECONDS(500)

typedef struct {
    simulator_t *simulator;
    host_clock_t *clock;
    char *failure; // the latest, or NULL
    nanos_t failed_at;
    nanos_t shown;
    nanos_t slowed_for; // time that would have jumped, but for a wait for the outside
    bool slowness_noted;
} shared_clock_t;

static bool has_work(void *context)
{
    simulator_t *simulator = ((shared_clock_t *)context)->simulator;
    simulator_parts_look(simulator);
    return ports_have_work(simulator->ports);
}

static void work(void *context)
{
    ports_step(((shared_clock_t *)context)->simulator->ports);
}

static int find_terminal(void *context, const struct stat *terminal)
{
    return ports_find_terminal(((shared_clock_t *)context)->simulator->ports, terminal);
}

static void part_ways(shared_clock_t *shared)
{
    scheduler_set_followers(&shared->simulator->scheduler, NULL);
    ports_set_lockstep(shared->simulator->ports, false);
}

// A live simulator goes on without its hosts. A test ends, and first shows how they stood.
static void take_failure(shared_clock_t *shared)
{
    free(shared->failure);
    shared->failure = text_copy(host_clock_failure(shared->clock));
    shared->failed_at = rig_now(shared->simulator->rig);
    if (!simulator_is_interactive(shared->simulator))
        return;
    notice("%s", shared->failure);
    host_clock_abandon(shared->clock);
}

static consent_t ask(void *context)
{
    shared_clock_t *shared = context;
    bool attended = simulator_is_interactive(shared->simulator);
    hosts_look_t look = host_clock_look(shared->clock, attended ? ATTENDED_PATIENCE : PATIENCE);
    if (look.state == HOSTS_FAILED)
        take_failure(shared);
    if (look.state == HOSTS_FAILED
            ? !attended
            : look.state == HOSTS_IDLE && !host_clock_has_hosts(shared->clock))
        part_ways(shared);
    return (consent_t){.settled = look.state == HOSTS_IDLE,
                       .due = look.deadline,
                       .await_outside = look.await_outside,
                       .halted = look.state == HOSTS_DEBUGGED};
}

static void show_time(void *context)
{
    shared_clock_t *shared = context;
    const scheduler_t *scheduler = &shared->simulator->scheduler;
    nanos_t now = rig_now(scheduler->rig);
    if (scheduler->consent.await_outside && !scheduler_is_paced(scheduler))
        shared->slowed_for += now - shared->shown;
    shared->shown = now;
    host_clock_set(shared->clock, now);
}

static void on_guest(void *context, pid_t launcher)
{
    shared_clock_t *shared = context;
    show_time(shared);
    host_clock_adopt(shared->clock, launcher);
    ports_set_lockstep(shared->simulator->ports, true);
    scheduler_set_followers(&shared->simulator->scheduler, &(followers_t){ask, show_time, shared});
}

static void on_reply(void *context, const event_t *event)
{
    (void)event;
    show_time(context);
    host_clock_end_naps(((shared_clock_t *)context)->clock);
}

static void note_slowness(shared_clock_t *shared, step_run_t *run)
{
    if (shared->slowness_noted || shared->slowed_for < NOTABLE_SLOWNESS ||
        !run->simulator->scheduler.consent.await_outside)
        return;
    shared->slowness_noted = true;
    step_note(run,
              "for half a second or more, time passed no faster than the wall clock, because ");
    host_clock_append_outside_wait(shared->clock, &run->note);
}

static bool interrupts(void *object, step_run_t *run)
{
    shared_clock_t *shared = object;
    note_slowness(shared, run);
    bool recovered = simulator_is_interactive(run->simulator) &&
                     (run->first || run->started > shared->failed_at);
    return shared->failure && !recovered && !problem_set(&run->problem, "%s", shared->failure);
}

static bool is_clean(void *object, problem_t *problem)
{
    const shared_clock_t *shared = object;
    return !shared->failure || problem_set(problem, "%s", shared->failure);
}

static void explain(void *object, buffer_t *out)
{
    const shared_clock_t *shared = object;
    buffer_t threads = {0};
    if (!shared->failure)
        host_clock_append_threads(shared->clock, &threads);
    if (threads.size > 0)
        buffer_printf(out, "  on the virtual clock:\n%s", buffer_text(&threads));
    buffer_free(&threads);
}

static void end(void *object)
{
    shared_clock_t *shared = object;
    part_ways(shared);
    ports_watch_guests(shared->simulator->ports, NULL, NULL);
    rig_unlisten(shared->simulator->rig, on_reply, shared);
    host_clock_destroy(shared->clock);
    free(shared->failure);
    free(shared);
}

static const simulator_part_t shared_clock_part = {
    .end = end, .interrupts = interrupts, .is_clean = is_clean, .explain = explain};

static nanos_t choose_date(const simulator_t *simulator)
{
    if (simulator->scenario->date != NEVER)
        return simulator->scenario->date;
    struct timespec now;
    if (!simulator_is_interactive(simulator) || !timespec_get(&now, TIME_UTC))
        return FIXED_DATE;
    return SECONDS(now.tv_sec) + (nanos_t)now.tv_nsec - rig_now(simulator->rig);
}

bool shared_clock_attach(simulator_t *simulator, problem_t *problem)
{
    char *leftover = path_join(ports_dir(simulator->ports), HOST_CLOCK_FILE);
    unlink(leftover);
    free(leftover);
    if (!simulator->scenario->virtual_hosts)
        return true;

    static const char *const socket_names[] = {CALLS_SOCKET, "control.sock", NULL};
    shared_clock_t *shared = allocate(1, sizeof *shared);
    host_clock_settings_t settings = {
        .folder = ports_dir(simulator->ports),
        .date = choose_date(simulator),
        .stuck_after = simulator->scenario->stuck_after,
        .waits_for_debugger = simulator_is_interactive(simulator),
        .has_work = has_work,
        .work = work,
        .find_terminal = find_terminal,
        .context = shared,
        .socket_names = socket_names,
        .find_obstacle = program_obstacle,
    };
    *shared = (shared_clock_t){simulator, host_clock_create(&settings, problem)};
    if (!shared->clock) {
        free(shared);
        return false;
    }
    simulator_attach(simulator, &shared_clock_part, shared);
    ports_watch_guests(simulator->ports, on_guest, shared);
    rig_listen(simulator->rig, EVENT_MASK(EVENT_DEVICE_BYTES), on_reply, shared);
    return true;
}

bool shared_clock_has_failed(const simulator_t *simulator)
{
    const shared_clock_t *shared = simulator_part(simulator, &shared_clock_part);
    return shared && shared->failure;
}
