// A rig's diagnostics, kept for checks and reports in bounded memory.
//
// A check judges each one by its own text. Only printing folds those that differ in their numbers.
#pragma once

#include "sim/engine/rig.h"

typedef struct diagnostics diagnostics_t;

// What is printed as one: a device's messages of one code that differ only in their numbers.
typedef struct {
    const unit_t *unit;
    const char *code;
    char *message; // of the first
    nanos_t time;  // of the first
    char *latest;  // the message of the last repeat, if any
    uint64_t count;
} diagnostic_t;

// With `announce`, the first of each is also a notice.
diagnostics_t *diagnostics_create(rig_t *rig, bool announce);
void diagnostics_destroy(diagnostics_t *diagnostics); // takes NULL

size_t diagnostics_count(const diagnostics_t *diagnostics);
const diagnostic_t *diagnostics_at(const diagnostics_t *diagnostics, size_t index);
uint64_t diagnostics_total(const diagnostics_t *diagnostics); // with every repeat

// Takes the oldest one with this code whose own message holds `text`, and excuses the repeats so
// far that hold it too. `unit` and `text` may be NULL. Returns how many different messages that
// was.
size_t diagnostics_take(diagnostics_t *diagnostics, const unit_t *unit, const char *code,
                        const char *text);

// Excuses all with this code, so far and to come. `unit` may be NULL.
void diagnostics_allow(diagnostics_t *diagnostics, const unit_t *unit, const char *code);

// For when no step is left to expect them: from now on, what was excused before is excused again.
void diagnostics_keep_excusing(diagnostics_t *diagnostics);

// Appends an indented line for each, or for each that no step has excused.
void diagnostics_append(const diagnostics_t *diagnostics, bool unexpected_only, buffer_t *out);
