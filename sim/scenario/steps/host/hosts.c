#include "sim/scenario/steps/host/hosts.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { MAX_HOSTS = 32 };

typedef struct {
    spawned_t *all[MAX_HOSTS]; // oldest first
    size_t count;
} hosts_t;

static void end_hosts(void *object)
{
    hosts_t *hosts = object;
    for (size_t i = 0; i < hosts->count; i++)
        spawned_drop(hosts->all[i]);
    free(hosts);
}

static const hosts_t *hosts_of(const simulator_t *simulator)
{
    static const hosts_t none;
    const hosts_t *hosts = simulator_attachment(simulator, end_hosts);
    return hosts ? hosts : &none;
}

// Forgets the oldest host that has ended. One that failed is kept for the verdict.
static bool make_room(hosts_t *hosts, bool has_verdict)
{
    for (size_t i = 0; i < hosts->count; i++) {
        spawned_t *host = hosts->all[i];
        if (!host->ended || (has_verdict && spawned_has_failed(host)))
            continue;
        spawned_drop(host);
        memmove(hosts->all + i, hosts->all + i + 1, (--hosts->count - i) * sizeof(spawned_t *));
        return true;
    }
    return false;
}

spawned_t *hosts_spawn(simulator_t *simulator, const char *name, launch_plan_t *plan,
                       problem_t *problem)
{
    hosts_t *hosts = simulator_attachment(simulator, end_hosts);
    if (!hosts) {
        hosts = allocate(1, sizeof *hosts);
        simulator_attach(simulator, hosts, end_hosts);
    }
    if (hosts->count == MAX_HOSTS && !make_room(hosts, !simulator->settings.live)) {
        problem_set(problem, "the limit is %d hosts at once; wait for one with expect_exit",
                    MAX_HOSTS);
        return NULL;
    }
    spawned_t *host = simulator_open_ports(simulator, NULL, problem)
                          ? spawned_start(simulator, name, plan, problem)
                          : NULL;
    if (host)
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

bool hosts_check(simulator_t *simulator, problem_t *problem)
{
    const hosts_t *hosts = hosts_of(simulator);
    for (size_t i = 0; i < hosts->count; i++) {
        spawned_look(hosts->all[i]);
        if (!spawned_has_failed(hosts->all[i]))
            continue;
        buffer_t state = {0};
        spawned_append_state(hosts->all[i], &state);
        problem_set(problem, "the host %s; if that is right, say so with expect_exit",
                    buffer_text(&state));
        buffer_free(&state);
        return false;
    }
    return true;
}

void hosts_append_output(const simulator_t *simulator, buffer_t *out)
{
    const hosts_t *hosts = hosts_of(simulator);
    for (size_t i = 0; i < hosts->count; i++) {
        if (!hosts->all[i]->accepted || i + 1 == hosts->count)
            spawned_append_report(hosts->all[i], out);
    }
}
