// A scenario's rig, built and ready to be driven: the world that steps act on.
#pragma once

#include "sim/engine/deck/decks.h"
#include "sim/scenario/diagnostics.h"
#include "sim/scenario/golden.h"
#include "sim/scenario/journal.h"
#include "sim/scenario/scenario.h"
#include "sim/scenario/tally.h"

typedef struct {
    bool keeps_storage; // writes reach the storage files
    bool attended; // someone is watching, so diagnostics and hosts' output are shown as they come
    bool takes_requests;   // steps may come that the scenario does not list
    bool hosts_program;    // exec: a program that no step started uses the ports
    bool scripted;         // the requests come from a test, not from a person
    bool endless;          // it may run for weeks with nobody checking, so it keeps less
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
    uint64_t turn;         // goes up with each step
} order_t;

typedef struct simulator {
    const scenario_t *scenario; // must outlive the simulator
    simulator_settings_t settings;
    outputs_t *outputs;
    rig_t *rig;
    scheduler_t scheduler;
    decks_t *decks;
    journal_t *journal;
    diagnostics_t *diagnostics;
    order_t order;
    bool has_own_host; // the scenario spawns one
    nanos_t run_end;   // when the devices began to finish for the verdict; NEVER until then
    bool speed_warned; // that a host on the wall clock does not follow it
    nanos_t latency;   // how far the timing of a real board's bytes may be off; else 0
    tally_t searches;  // how far expect_command has come in the journal, for each thing sought
    attachment_t *attachments;

    // The way to other programs, which a higher tier opens. All are NULL until then.
    struct loop *loop;
    struct ports *ports;
    const char **port_paths;                 // by unit
    void (*take_input)(struct ports *ports); // what hosts have written, without waiting
    bool (*has_launched_hosts)(const struct ports *ports);
    void (*disconnect)(struct simulator *simulator);
} simulator_t;

// Opens storage and builds the rig, still unpowered, so that listeners can miss nothing.
simulator_t *simulator_create(const scenario_t *scenario, const simulator_settings_t *settings,
                              problem_t *problem);

// Loads designs and powers the devices on.
bool simulator_start(simulator_t *simulator, problem_t *problem);

// Whether a person is waiting on it, for whom a quick answer counts for more than a repeatable one.
static inline bool simulator_is_interactive(const simulator_t *simulator)
{
    return simulator->settings.attended && !simulator->settings.scripted;
}

// Hands the rig what hosts have written so far, if there can be any.
void simulator_take_input(simulator_t *simulator);

// Ends the attachments, newest first, while the rest still stands. Takes NULL.
void simulator_destroy(simulator_t *simulator);

// Gives the simulator something to free with `end`.
void simulator_own(simulator_t *simulator, void *object, void (*end)(void *object));

typedef struct step_run step_run_t;

// A part that a simulator has one of at most, and that others look up. Only `end` is required.
typedef struct {
    void (*end)(void *object);

    // Takes news of other programs now, without waiting for the event loop.
    void (*look)(void *object);

    // Whether a step that is waiting must fail now. It sets the run's problem.
    bool (*interrupts)(void *object, step_run_t *run);

    // For the verdict, and for the indented lines of a failure's report.
    bool (*is_clean)(void *object, problem_t *problem);
    void (*explain)(void *object, buffer_t *out);
} simulator_part_t;

void simulator_attach(simulator_t *simulator, const simulator_part_t *part, void *object);
void *simulator_part(const simulator_t *simulator, const simulator_part_t *part); // or NULL

// These ask every part.
void simulator_parts_look(const simulator_t *simulator);
bool simulator_parts_interrupt(const simulator_t *simulator, step_run_t *run);
bool simulator_parts_are_clean(const simulator_t *simulator, problem_t *problem);
void simulator_parts_explain(const simulator_t *simulator, buffer_t *out);
