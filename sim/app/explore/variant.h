// A variant of a scenario, written out as an ordinary scenario.
//
// It differs by what is being tried, and by leaving out what pins the device or the exact time
// rather than the host: see docs/exploring.md.
#pragma once

#include <strings.h>

#include "sim/scenario/step.h"

#define NO_STEP SIZE_MAX

typedef struct {
    nanos_t longest, last_end;
} step_time_t;

// The scenario, with its steps at every depth numbered in the order of the file.
typedef struct {
    scenario_t *scenario;
    const step_t **steps;
    size_t step_count;
    bool has_program, sends_images, has_script; // it uses spawn, send_image, send
    step_time_t *as_written;                    // by step, if any is to become a wait; else NULL
} original_t;

// What all the variants of one exploration share.
typedef struct {
    bool is_literal; // the checks stay as they are
    bool for_faults;
    bool virtual_hosts, wire_timing;
    int version;
} footing_t;

// For every device of a type.
typedef struct {
    const device_desc_t *desc;
    int row, reading;
} choice_t;

typedef struct {
    mishap_t mishap;
    size_t unit;
    uint64_t nth, count; // bytes, from the first step on
    nanos_t delay;
    nanos_t time; // of the exchange, on a good line
    const char *command;
} strike_t;

// Time for a host that was held up to catch up, before the scenario goes on.
typedef struct {
    nanos_t length; // added to a wait or click; 0 for none
    size_t step;
    bool goes_on; // every later wait gets it too, and all are doubled
} respite_t;

typedef struct {
    const choice_t *choices;
    size_t choice_count;
    strike_t strike; // none if its count is 0

    bool is_brief; // its checks give up early, so a failure proves nothing yet
    respite_t respite;
    const bool *dropped; // by step, then by device, then for `strict`; or NULL
} variant_t;

// Takes the scenario.
void original_open(original_t *original, scenario_t *scenario);
void original_close(original_t *original);

static inline size_t original_part_count(const original_t *original)
{
    return original->step_count + original->scenario->unit_count + 1;
}

static inline bool fault_strikes_bytes(const step_t *fault)
{
    return step_has(fault, "nth") || step_has(fault, "rate");
}

static inline bool fault_clears(const step_t *fault)
{
    return strcasecmp(step_text(fault, "kind"), "clear") == 0;
}

static inline bool variant_tries_something(const variant_t *variant)
{
    return variant->choice_count > 0 || variant->strike.count > 0;
}

static inline variant_t variant_trying_nothing(variant_t variant)
{
    variant.choice_count = variant.strike.count = 0;
    return variant;
}

static inline bool runs_in_real_time(const original_t *original, const footing_t *footing)
{
    return original->has_program && !footing->virtual_hosts;
}

size_t step_list_total(const step_list_t *list); // at every depth

// With no `home`, it is for the original's folder, and each step's comment is its number. Else
// `home` leads to that folder from where the variant will be.
cJSON *variant_write(const original_t *original, const footing_t *footing, const variant_t *variant,
                     const char *home);

// variant_steps.c
bool original_needs_timing(const original_t *original); // for `as_written`
bool step_takes_set_time(const original_t *original, const footing_t *footing, size_t number);
void variant_add_steps(const original_t *original, const footing_t *footing,
                       const variant_t *variant, const char *home, cJSON *list);

// variant.c
void variant_set(cJSON *object, const char *name, cJSON *value); // adds or replaces
void variant_move_paths(cJSON *object, const field_t *fields, const char *home);
