#include "tests/unit/ui/stage_rig.h"

#include <check.h>
#include <stdlib.h>
#include <string.h>

#include "sim/app/steps/all_steps.h"
#include "sim/base/memory.h"

stage_rig_t stage_rig_open(const char *devices)
{
    problem_t problem = {""};
    char *text = text_format("{\"timing\": \"instant\", \"devices\": [%s]}", devices);
    stage_rig_t rig = {scenario_parse("rig", ".", text, strlen(text), all_steps, &problem)};
    free(text);
    ck_assert_msg(rig.scenario, "%s", problem.text);
    rig.simulator = simulator_create(rig.scenario, &(simulator_settings_t){0}, &problem);
    ck_assert_msg(rig.simulator && simulator_start(rig.simulator, &problem), "%s", problem.text);
    rig.traffic = traffic_create(rig.simulator->rig);
    rig.scene = scene_create(rig.scenario->units, rig.scenario->unit_count);
    scene_capture(rig.scene, rig.traffic, true);
    return rig;
}

void stage_rig_close(stage_rig_t *rig)
{
    scene_destroy(rig->scene);
    traffic_destroy(rig->traffic);
    simulator_destroy(rig->simulator);
    scenario_free(rig->scenario);
}

unit_t *stage_rig_unit(const stage_rig_t *rig, size_t index)
{
    return rig_unit(rig->simulator->rig, index);
}
