#include "sim/system/spawn/hosts.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { MAX_HOSTS = 32 };

// A host that gave up may have left its device work that the check is still right to wait for.
#define WORK_LEFT DEVICE_WORKING_TIME

typedef struct {
    spawned_t *all[MAX_HOSTS]; // oldest first
    size_t count;
    spawned_t *failed; // the first that ended badly and then had to make room
} hosts_t;

static void end_hosts(void *object)
{
    hosts_t *hosts = object;
    for (size_t i = 0; i < hosts->count; i++)
        spawned_drop(hosts->all[i]);
    if (hosts->failed)
        spawned_drop(hosts->failed);
    free(hosts);
}

static void look(void *object)
{
    const hosts_t *hosts = object;
    for (size_t i = 0; i < hosts->count; i++)
        spawned_take_news(hosts->all[i]);
}

static bool blame(const spawned_t *host, const char *when, problem_t *problem)
{
    buffer_t state = {0};
    buffer_append_text(&state, "the host ");
    if (host->name)
        buffer_printf(&state, "\"%.40s\" ", host->name);
    spawned_append_state(host, &state);
    problem_set(problem, "%s%s; if that is right, say so with expect_exit", buffer_text(&state),
                when);
    buffer_free(&state);
    return false;
}

static bool is_clean(void *object, problem_t *problem)
{
    const hosts_t *hosts = object;
    if (hosts->failed)
        return blame(hosts->failed, "", problem);
    for (size_t i = 0; i < hosts->count; i++) {
        spawned_look(hosts->all[i]);
        if (spawned_has_failed(hosts->all[i]))
            return blame(hosts->all[i], "", problem);
    }
    return true;
}

static bool accepts_status(const step_list_t *list, int status)
{
    for (size_t i = 0; i < list->count; i++) {
        const step_t *step = &list->steps[i];
        if ((step_is(step, "expect_exit") && step_integer(step, "status", 0) == status) ||
            accepts_status(&step->body, status))
            return true;
    }
    return false;
}

// When a check can hope for nothing more from what this host sent.
static nanos_t last_hope(const step_run_t *run, const spawned_t *host)
{
    nanos_t clear = step_line_clear(run), limit = host->ended_at + WORK_LEFT;
    bool working = host->ending.signal == 0 && rig_next_due(run->simulator->rig) <= limit;
    return working ? later(clear, rig_next_due(run->simulator->rig)) : clear;
}

// A check need not wait any longer for a host that has ended badly.
static bool interrupts(void *object, step_run_t *run)
{
    const hosts_t *hosts = object;
    for (size_t i = 0; i < hosts->count; i++) {
        spawned_t *host = hosts->all[i];
        if (!spawned_has_failed(host) || run->started >= host->told_at ||
            !step_is_check(run->step) || step_is(run->step, "expect_exit") ||
            accepts_status(&run->simulator->scenario->steps, host->ending.status))
            continue;
        nanos_t hope = last_hope(run, host);
        if (hope > step_now(run) && step_now(run) < host->ended_at + 2 * WORK_LEFT) {
            run->waiter->deadline = earlier(run->waiter->deadline, hope);
            continue;
        }
        host->told_at = earlier(host->told_at, step_now(run));
        return !blame(host, " before this check was met", &run->problem);
    }
    return false;
}

static void explain(void *object, buffer_t *out)
{
    const hosts_t *hosts = object;
    if (hosts->failed)
        spawned_append_report(hosts->failed, out);
    for (size_t i = 0; i < hosts->count; i++) {
        if (!hosts->all[i]->accepted || i + 1 == hosts->count)
            spawned_append_report(hosts->all[i], out);
    }
}

static const simulator_part_t hosts_part = {.end = end_hosts,
                                            .look = look,
                                            .interrupts = interrupts,
                                            .is_clean = is_clean,
                                            .explain = explain};

static const hosts_t *hosts_of(const simulator_t *simulator)
{
    static const hosts_t none;
    const hosts_t *hosts = simulator_part(simulator, &hosts_part);
    return hosts ? hosts : &none;
}

// Forgets the oldest host that has ended in this way.
static bool make_room(hosts_t *hosts, bool failed)
{
    for (size_t i = 0; i < hosts->count; i++) {
        spawned_t *host = hosts->all[i];
        if (!host->ended || spawned_has_failed(host) != failed)
            continue;
        if (failed && !hosts->failed)
            hosts->failed = host;
        else
            spawned_drop(host);
        memmove(hosts->all + i, hosts->all + i + 1, (--hosts->count - i) * sizeof(spawned_t *));
        return true;
    }
    return false;
}

spawned_t *hosts_spawn(simulator_t *simulator, const char *name, launch_plan_t *plan,
                       problem_t *problem)
{
    hosts_t *hosts = simulator_part(simulator, &hosts_part);
    if (!hosts) {
        hosts = allocate(1, sizeof *hosts);
        simulator_attach(simulator, &hosts_part, hosts);
    }
    if (hosts->count == MAX_HOSTS && !make_room(hosts, false) && !make_room(hosts, true)) {
        problem_set(problem, "the limit is %d hosts at once; wait for one with expect_exit",
                    MAX_HOSTS);
        return NULL;
    }
    spawned_t *host = simulator_open_ports(simulator, NULL, problem)
                          ? spawned_start(simulator, name, plan, problem)
                          : NULL;
    if (!host)
        return NULL;
    for (size_t i = 0; i < hosts->count; i++) {
        if (hosts->all[i]->ended)
            hosts->all[i]->told_at = earlier(hosts->all[i]->told_at, rig_now(simulator->rig));
    }
    hosts->all[hosts->count++] = host;
    return host;
}

spawned_t *hosts_find(const simulator_t *simulator, const char *name, problem_t *problem)
{
    const hosts_t *hosts = hosts_of(simulator);
    for (size_t i = hosts->count; i > 0; i--) {
        spawned_t *host = hosts->all[i - 1];
        if (!name || (host->name && strcmp(host->name, name) == 0))
            return host;
    }
    if (name)
        problem_set(problem, "no host is named \"%.40s\"; give a spawn step that \"name\"", name);
    else
        problem_set(problem, "no host has been started; put a spawn step before this one");
    return NULL;
}
