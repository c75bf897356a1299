#include "sim/app/demo/demo.h"

#include <stdlib.h>

#include "sim/app/demo/host.h"
#include "sim/app/steps/all_steps.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/resources.h"
#include "sim/system/connect/connect.h"

scenario_t *demo_load(problem_t *problem)
{
    char *path = resource_data("demo/rig.json");
    scenario_t *scenario = NULL;
    if (path_exists(path))
        scenario = scenario_load(path, all_steps, problem);
    else
        problem_set(problem,
                    "%s: the demo is missing; install oledsim again, or name a rig, as in "
                    "\"oledsim run cl04fl\"",
                    path);
    free(path);
    return scenario;
}

static void end_host(void *host)
{
    demo_host_destroy(host);
}

void demo_host_attach(simulator_t *simulator)
{
    for (size_t i = 0; i < rig_unit_count(simulator->rig); i++) {
        demo_host_t *host = demo_host_create(simulator->loop, rig_unit(simulator->rig, i));
        if (host)
            simulator_own(simulator, host, end_host);
    }
}
