#include "sim/demo/demo.h"

#include <stdlib.h>

#include "sim/base/files.h"
#include "sim/base/resources.h"
#include "sim/connect/connect.h"
#include "sim/demo/host.h"
#include "sim/scenario/steps/panel/all_steps.h"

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
