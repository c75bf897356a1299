#include "sim/app/steps/panel.h"

#include <stdlib.h>

#include "sim/base/memory.h"

static void end_panel(void *object)
{
    panel_t *panel = object;
    traffic_destroy(panel->traffic);
    free(panel);
}

static const simulator_part_t panel_part = {.end = end_panel};

panel_t *panel_of(simulator_t *simulator)
{
    panel_t *panel = simulator_part(simulator, &panel_part);
    if (!panel) {
        panel = allocate(1, sizeof *panel);
        panel->traffic = traffic_create(simulator->rig);
        simulator_attach(simulator, &panel_part, panel);
    }
    return panel;
}

scene_t *panel_scene(simulator_t *simulator)
{
    scene_t *scene = scene_create(simulator->scenario->units, simulator->scenario->unit_count);
    // A test's ports have a new name every time, which would spoil a comparison of pictures.
    for (size_t i = 0; simulator->ports && simulator->settings.attended && i < scene->unit_count;
         i++)
        scene->units[i].port = simulator->port_paths[i];
    scene_capture(scene, panel_of(simulator)->traffic, true);
    return scene;
}
