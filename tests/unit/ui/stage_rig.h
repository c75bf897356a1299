// A rig and its scene, for the window's tests.
#pragma once

#include "sim/scenario/simulator.h"
#include "ui/link/scene.h"

typedef struct {
    scenario_t *scenario;
    simulator_t *simulator;
    traffic_t *traffic;
    scene_t *scene;
} stage_rig_t;

// `devices` is the JSON inside a scenario's list of devices.
stage_rig_t stage_rig_open(const char *devices);
void stage_rig_close(stage_rig_t *rig);
unit_t *stage_rig_unit(const stage_rig_t *rig, size_t index);
