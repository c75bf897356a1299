#include "sim/system/connect/connect.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/system/connect/shared_clock.h"

static void disconnect(simulator_t *simulator)
{
    free(simulator->port_paths);
    ports_close(simulator->ports);
    loop_destroy(simulator->loop);
}

bool simulator_open_loop(simulator_t *simulator, problem_t *problem)
{
    if (!simulator->loop)
        simulator->loop = loop_create(&simulator->scheduler, problem);
    simulator->disconnect = disconnect;
    return simulator->loop != NULL;
}

bool simulator_open_ports(simulator_t *simulator, const char *dir, problem_t *problem)
{
    if (simulator->ports)
        return true;
    if (simulator_open_loop(simulator, problem))
        simulator->ports = ports_open(simulator->loop, dir, problem);
    if (!simulator->ports)
        return false;
    if (!shared_clock_attach(simulator, problem)) {
        ports_close(simulator->ports);
        simulator->ports = NULL;
        return false;
    }
    simulator->take_input = ports_drain;
    simulator->has_launched_hosts = ports_have_guests;
    simulator->port_paths = allocate(rig_unit_count(simulator->rig), sizeof(char *));
    for (size_t i = 0; i < rig_unit_count(simulator->rig); i++)
        simulator->port_paths[i] = ports_path(simulator->ports, rig_unit(simulator->rig, i));
    return true;
}
