// One libFuzzer program for all the targets. FUZZ_TARGET names the one to run.
#include <stdio.h>
#include <string.h>

#include "sim/app/steps/all_steps.h"
#include "sim/base/memory.h"
#include "sim/scenario/verdict.h"
#include "tests/fuzz/targets.h"

static const struct {
    const char *name;
    fuzz_target_t *run;
} targets[] = {
    {"cy7151", fuzz_cy7151},
    {"cl04fl", fuzz_cl04fl},
    {"optimus", fuzz_optimus},
    {"pictiva", fuzz_pictiva},
    {"ssd1331", fuzz_ssd1331},
    {"ssd0323", fuzz_ssd0323},
    {"array", fuzz_array},
    {"bytes", fuzz_bytes},
    {"scenario", fuzz_scenario},
    {"control", fuzz_control},
    {"sheet", fuzz_sheet},
    {"workbook", fuzz_workbook},
    {"rfc2217", fuzz_rfc2217},
    {"host_output", fuzz_host_output},
    {"found_file", fuzz_found_file},
    {"bmp", fuzz_bmp},
    {"gif", fuzz_gif},
    {"apng", fuzz_apng},
    {"exif", fuzz_exif},
    {"svg", fuzz_svg},
    {"zip", fuzz_zip},
    {"design", fuzz_design},
    {"deck", fuzz_deck},
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *name = getenv("FUZZ_TARGET");
    for (size_t i = 0; name && i < COUNT_OF(targets); i++) {
        if (strcmp(targets[i].name, name) == 0) {
            targets[i].run(data, size);
            return 0;
        }
    }
    fputs("FUZZ_TARGET names no target\n", stderr);
    abort();
}

scenario_t *fuzz_rig(const char *json)
{
    problem_t problem;
    scenario_t *scenario = scenario_parse("rig", ".", json, strlen(json), all_steps, &problem);
    require(scenario != NULL);
    return scenario;
}

simulator_t *fuzz_simulator(scenario_t *scenario)
{
    problem_t problem;
    // No folder can be made under a file, so a failed check saves no pictures.
    simulator_settings_t settings = {.artifacts = "/dev/null/artifacts"};
    simulator_t *simulator = simulator_create(scenario, &settings, &problem);
    require(simulator && simulator_open_loop(simulator, &problem) &&
            simulator_start(simulator, &problem));
    return simulator;
}

void fuzz_simulator_destroy(simulator_t *simulator)
{
    scenario_t *scenario = (scenario_t *)simulator->scenario;
    buffer_t report = {0};
    verdict_explain(simulator, NULL, &report);
    buffer_free(&report);
    simulator_destroy(simulator);
    scenario_free(scenario);
}
