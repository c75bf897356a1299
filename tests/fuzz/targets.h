// Each target takes any bytes, and aborts if the code under test misbehaves.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include "sim/scenario/simulator.h"
#include "sim/system/connect/connect.h"

typedef void fuzz_target_t(const uint8_t *data, size_t size);

fuzz_target_t fuzz_cy7151, fuzz_cl04fl, fuzz_optimus, fuzz_pictiva, fuzz_ssd1331, fuzz_ssd0323,
    fuzz_array, fuzz_bytes, fuzz_sheet, fuzz_workbook, fuzz_rfc2217, fuzz_scenario, fuzz_control,
    fuzz_host_output, fuzz_found_file;
fuzz_target_t fuzz_bmp, fuzz_gif, fuzz_apng, fuzz_exif, fuzz_svg, fuzz_zip, fuzz_design, fuzz_deck;

static inline void require(bool condition)
{
    if (!condition)
        abort();
}

// A started simulator that owns its scenario.
simulator_t *fuzz_simulator(scenario_t *scenario);
scenario_t *fuzz_rig(const char *json);
void fuzz_simulator_destroy(simulator_t *simulator);
