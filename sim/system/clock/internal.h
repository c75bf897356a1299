// What the files of sim/system/clock share among themselves.
#pragma once

#include "sim/system/clock/awaited.h"
#include "sim/system/clock/host_clock.h"

struct host_clock {
    host_clock_settings_t settings;
    char *folder, *variable;
    char *page_name; // as it ends in a process's maps
    clock_page_t *page;
    nanos_t now; // the page is the hosts' to damage

    census_t census;
    world_t world;
    uint64_t changes_judged;
    uint64_t fired; // how many slots

    nanos_t held_for, last_look; // in real time
    bool failed;
    problem_t failure;
};

// slots_linux.c

// The wait or alarm that comes first, or NULL. Frees the slots of those that have ended.
slot_t *slots_first_due(host_clock_t *clock);
const slot_t *slots_find_wait(const host_clock_t *clock, pid_t thread);
void slot_fire(host_clock_t *clock, slot_t *slot);

// While a debugger has a host stopped, it and its helpers wait in real time.
void slots_serve_debugger(host_clock_t *clock, const thread_t *stopped);

// report.c

bool thread_is_launcher(const host_clock_t *clock, const thread_t *thread);
