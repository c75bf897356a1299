// A scenario file, read and checked whole: its settings, devices and steps.
#pragma once

#include "sim/files/json/device_entry.h"

enum { SCENARIO_VERSION = 2, SCENARIO_MAX_DEVICES = 1024 };

typedef struct step step_t;
typedef struct step_kind step_kind_t;

// The steps that higher tiers add to this one's: a list of groups that ends with NULL, or NULL.
typedef const step_kind_t *const *step_groups_t;

typedef struct {
    step_t *steps;
    size_t count;
} step_list_t;

typedef struct {
    json_t json;
    int version;
    step_groups_t more_steps;
    char *folder;      // what its paths are relative to
    const char *name;  // its "name", else its path
    const char *basis; // "documented", "seen", "assumed" or NULL
    bool wire_timing, strict;
    uint64_t seed;
    bool virtual_hosts;  // host_clock
    nanos_t date;        // from 1970, or NEVER
    nanos_t stuck_after; // in real time
    unit_spec_t *units;
    size_t unit_count;
    step_list_t steps;
} scenario_t;

extern const field_t scenario_fields[];

scenario_t *scenario_load(const char *path, step_groups_t more_steps, problem_t *problem);

// `name` stands for the file in problems.
scenario_t *scenario_parse(const char *name, const char *folder, const void *text, size_t size,
                           step_groups_t more_steps, problem_t *problem);

// RIG as a command line gives it: a scenario file, a device type or a design folder.
scenario_t *scenario_load_rig(const char *rig, step_groups_t more_steps, problem_t *problem);
void scenario_free(scenario_t *scenario); // takes NULL

// What --timing and --strict do to a scenario.
typedef enum { TIMING_AS_WRITTEN, TIMING_WIRE, TIMING_INSTANT } timing_choice_t;
void scenario_override(scenario_t *scenario, timing_choice_t timing, bool strict);

// What --host-clock does.
typedef enum { HOST_CLOCK_AS_WRITTEN, HOST_CLOCK_WALL, HOST_CLOCK_VIRTUAL } host_clock_choice_t;
void scenario_choose_host_clock(scenario_t *scenario, host_clock_choice_t choice);

// Whether any step, at any depth, is of this kind.
bool scenario_uses_step(const scenario_t *scenario, const char *name);

// Finds the device and the screen that "<id>.<n>" names, by their indexes.
bool scenario_find_screen(const scenario_t *scenario, const char *name, const char *what, int *unit,
                          int *screen, problem_t *problem);

// The index of the device whose id is the first `length` characters of `id`, or -1.
int scenario_find_unit(const scenario_t *scenario, const char *id, size_t length,
                       problem_t *problem);

// Splits "ID=VALUE" from an option, and finds the device's index. `*value` points into `text`.
bool scenario_find_assignment(const scenario_t *scenario, const char *option, const char *text,
                              size_t *unit, const char **value, problem_t *problem);
