// One spawned host program: its output and its end. If it lives on the wall clock, the rig follows
// that too.
#pragma once

#include "sim/scenario/simulator.h"
#include "sim/system/connect/connect.h"
#include "sim/system/exec/launch.h"
#include "sim/system/spawn/output.h"

typedef struct {
    simulator_t *simulator;
    char *name;    // may be NULL
    char *command; // for reports
    char *shortfall;

    host_output_t printed;

    bool ended;
    launch_ending_t ending;
    nanos_t ended_at;
    nanos_t told_at;       // when a step failed for its bad end, or a newer host came; else NEVER
    bool accepted;         // an expect_exit has passed
    uint64_t signals_sent; // a bit for each
    int holders;

    launch_t *launch;
    int output;
    struct event *readable, *exiting;
} spawned_t;

// `plan` needs only its command, variables and folder. The simulator's ports must be open.
spawned_t *spawned_start(simulator_t *simulator, const char *name, launch_plan_t *plan,
                         problem_t *problem);

// The caller of spawned_start is its first holder. When the last drops it, it is killed and freed.
void spawned_hold(spawned_t *host);
void spawned_drop(spawned_t *host);

// Takes its output so far, and its end if that has come, without waiting for the event loop. On
// the virtual clock its end is an event like any other, so that is left to spawned_take_news.
void spawned_look(spawned_t *host);
void spawned_take_news(spawned_t *host);

void spawned_signal(spawned_t *host, int number);

// Whether it has ended badly, and the scenario did not ask for that.
bool spawned_has_failed(const spawned_t *host);

// "is still running", "exited with status 3", "was ended by SIGSEGV (status 139)".
void spawned_append_state(const spawned_t *host, buffer_t *out);

// Indented lines: the command, its state and the end of its output.
void spawned_append_report(const spawned_t *host, buffer_t *out);
