// What the files of one scenario's exploration share.
#pragma once

#include "sim/app/explore/explore.h"
#include "sim/app/explore/survey.h"

#define VARIANT_NAME "the variant" // in place of a file's

typedef struct {
    char *name;
    result_t result;
} finding_t;

typedef struct {
    const sequel_t *sequel;
    const entry_t *entry;
    const explore_settings_t *settings;
    const char *kind; // "assumptions" or "faults"
    original_t *original;
    footing_t footing;
    survey_t control;    // of the variant that tries nothing
    const char *scratch; // for the pictures of failed checks

    char *folder; // for reproducers, once it is known
    finding_t *findings;
    size_t finding_count;
    result_t summary; // its notes go with the last finding, if there is any
} exploration_t;

// One variant, and what became of it.
typedef struct {
    variant_t variant;
    result_t result; // skipped if the run was cut short
    survey_t survey;
    nanos_t hurried_by;      // it failed only for want of this much time between two steps; or 0
    unsigned fails_alike_at; // a bit for each length of respite at which the same step failed
} attempt_t;

// runs.c

// `phase` follows "exploring faults" in the progress line.
void attempts_run(exploration_t *exploration, attempt_t *attempts, size_t count, const char *phase);
void attempt_run_control(exploration_t *exploration, attempt_t *attempt); // with a whole survey
result_t attempt_run_file(exploration_t *exploration, const char *path);
void attempt_free(attempt_t *attempt);

static inline bool attempt_failed(const attempt_t *attempt)
{
    return attempt->result.verdict == VERDICT_FAILED || attempt->result.verdict == VERDICT_BROKEN;
}

// judge.c

// Runs them, and then gives those that failed the time to catch up.
void attempts_judge(exploration_t *exploration, attempt_t *attempts, size_t count,
                    const char *phase);

// The longest with which `variant`, a form of the one that failed, passes if it tries nothing. A
// host that is put right may need it.
respite_t respite_for_reproducer(exploration_t *exploration, const attempt_t *failed,
                                 const variant_t *variant);

// reproducer.c
void reproducers_remove_old(exploration_t *exploration);

// Adds a finding whose reason starts with `lines`, and saves the smallest variant that fails as
// this one did. `slug` names the file; `what` follows the scenario's name.
void finding_add(exploration_t *exploration, const attempt_t *attempt, const char *slug,
                 const char *what, const char *lines);

// These return what follows the scenario's name if there is no finding. The caller frees it.
char *explore_readings(exploration_t *exploration);
char *explore_faults(exploration_t *exploration);

// strikes.c

enum { LATE_REPLIES = 2 }; // that follow from each lost one

// Chooses up to `budget` strikes, in the order of time, where a lost reply counts with its late
// ones. `possible` gets how many there could be. The caller frees them.
strike_t *strikes_choose(const scenario_t *scenario, const survey_t *survey, size_t budget,
                         size_t *count, size_t *possible);
