// A scenario's rig, built and ready to be driven: the world that steps act on.
#pragma once

#include "sim/loop/loop.h"
#include "sim/port/ports.h"
#include "sim/scenario/diagnostics.h"
#include "sim/scenario/golden.h"
#include "sim/scenario/journal.h"
#include "sim/scenario/scenario.h"
#include "sim/scenario/tally.h"

typedef struct {
    bool live;             // `run` and `exec`: wall clock, lasting storage, printed diagnostics
    const char *state_dir; // --state
    const char *artifacts; // where a failed check saves pictures; NULL for a temporary folder

    // These are the owner's, and outlive the simulator.
    outputs_t *outputs; // the run's files and lost results; NULL for a private one
    goldens_t *goldens; // for --update: expect_screen adds to this rather than fail; else NULL
} simulator_settings_t;

typedef struct attachment attachment_t;

#define NOT_PROMPTED UINT64_MAX

// Places in the journal, by the numbers of its commands; see order.h.
typedef struct {
    const char *action; // the step that was the last action, or NULL
    nanos_t action_time;
    uint64_t after_action;
    uint64_t *after_match; // by unit
    uint64_t prompted;     // where an expect_no_command would start to look
} order_t;

typedef struct {
    const scenario_t *scenario; // must outlive the simulator
    simulator_settings_t settings;
    outputs_t *outputs;
    rig_t *rig;
    loop_t *loop;
    journal_t *journal;
    diagnostics_t *diagnostics;
    order_t order;
    ports_t *ports;    // NULL until simulator_open_ports
    bool has_own_host; // the scenario spawns one
    nanos_t latency;   // how far the timing of a real board's bytes may be off; else 0
    tally_t searches;  // how far expect_command has come in the journal, for each thing sought
    attachment_t *attachments;
} simulator_t;

// Opens storage and builds the rig, still unpowered, so that listeners can miss nothing.
simulator_t *simulator_create(const scenario_t *scenario, const simulator_settings_t *settings,
                              problem_t *problem);

// Loads designs and powers the devices on.
bool simulator_start(simulator_t *simulator, problem_t *problem);

// Does nothing if they are open. `dir` is as for ports_open.
bool simulator_open_ports(simulator_t *simulator, const char *dir, problem_t *problem);

// Ends the attachments, newest first, while the rest still stands. Takes NULL.
void simulator_destroy(simulator_t *simulator);

// Gives the simulator something to own. `end` frees it, and is also the name to find it by.
typedef void attachment_end_t(void *object);
void simulator_attach(simulator_t *simulator, void *object, attachment_end_t *end);
void *simulator_attachment(const simulator_t *simulator, attachment_end_t *end); // newest, or NULL
