// What the files of sim/system/clock share among themselves.
#pragma once

#include "sim/system/clock/awaited.h"
#include "sim/system/clock/host_clock.h"

struct host_clock {
    host_clock_settings_t settings;
    char *path;
    clock_page_t *page;
    nanos_t now; // the page is the hosts' to damage

    census_t census;
    world_t world;
    bool idle;        // at the last look, with nothing awaited from outside
    bool undisturbed; // and since then time has moved, and no more
    uint64_t changes_judged;
    nanos_t outside_judged; // in real time
    uint64_t wakings, eager_from;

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

// marks.c

// A thread that is polling something outside, or NULL. If `aged`, such verdicts are made afresh.
thread_t *marks_find_outside(host_clock_t *clock, bool aged);
void marks_describe(host_clock_t *clock, thread_t *thread, buffer_t *out); // if it is one

// reach_linux.c

bool thread_is_launcher(const host_clock_t *clock, const thread_t *thread);

// False, with the reason, unless the thread's process takes its time from this clock.
bool process_is_reached(const host_clock_t *clock, const thread_t *thread, problem_t *problem);
