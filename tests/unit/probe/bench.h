// A simulated board under the probe, in virtual time, behind an adapter that holds replies back,
// and with a person who does as asked and answers from the rendered screens.
#pragma once

#include "sim/app/probe/findings.h"
#include "sim/scenario/simulator.h"

typedef struct {
    probe_t probe;
    scenario_t *scenario;
    simulator_t *simulator;
    unit_t *unit;
    nanos_t adapter_period; // it hands over what has come at multiples of this; or 0
    size_t handed_over;
    struct {
        nanos_t time;
        int screen;
        bool down;
    } edges[2]; // that the person has yet to make
    size_t edge_count;
    uint64_t light_watched;
} board_bench_t;

// `device` is an entry of a scenario.
void bench_open(board_bench_t *bench, const char *device, const char *timing, bool has_person);
bool bench_probe(board_bench_t *bench);
void bench_close(board_bench_t *bench);
