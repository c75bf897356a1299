// A running rig with its ports, control socket and observers: what `run` and `exec` share.
#pragma once

#include "sim/base/text.h"
#include "sim/scenario/player.h"
#include "sim/system/connect/connect.h"

typedef struct {
    const char *dir, *state_dir, *record; // or NULL
    word_list_t traces;
    word_list_t mirrors, listeners; // each ID=VALUE
    timing_choice_t timing;
    host_clock_choice_t host_clock;
    double speed;
    bool strict, headless, presenting;
    fit_t fit; // FIT_NONE leaves it to each device
} live_settings_t;

typedef struct {
    const live_settings_t *settings;

    // For `exec`: a private folder by default, nothing on standard output and no demo host. The
    // stop signals are held, for the caller to release once it handles them.
    bool hosting;

    scenario_t *scenario;
    simulator_t *simulator;
    outputs_t *outputs;
    buffer_t urls;    // a line for each --listen
    player_t *player; // of the file's steps, until they have ended
    bool is_demo, steps_failed, result_lost;
    bool awaiting_steps, finished; // for live_finish

    // Optional: also told, on the loop's thread, why one of the file's steps failed.
    void (*on_failure)(void *context, const char *problem);
    void *failure_context;
} live_t;

scenario_t *live_load_rig(const char *rig, problem_t *problem); // NULL names the demo

// Builds and starts such a RIG, with `settings` and `hosting` already set.
bool live_open(live_t *live, const char *rig, problem_t *problem);

// Swaps a stopped rig for `scenario`, which it takes. If that cannot start, the old rig starts
// again; `simulator` is NULL if that fails too.
bool live_replace(live_t *live, scenario_t *scenario, problem_t *problem);

// Prints the ports and "ready", unless hosting.
void live_announce(const live_t *live);

// Runs a stopped simulator on, until the devices have dealt with all that hosts wrote. With
// `all_checks`, the file's remaining checks are first played in virtual time. loop_stop ends it.
void live_finish(live_t *live, bool all_checks);

// Returns the exit status: 2 if a trace, recording or GIF was lost; 1 if the file's steps failed,
// or the run was not clean.
int live_close(live_t *live);
