// What a rig's events leave behind for checks and failure reports, in bounded memory.
#pragma once

#include "sim/core/rig.h"

typedef struct journal journal_t;

// One kind of mistake on one device. Repeats that differ only in their numbers are counted.
typedef struct {
    const unit_t *unit;
    const char *code;
    char *message; // of the first
    nanos_t time;  // of the first
    char *latest;  // the message of the last repeat, if any
    uint64_t count;
    uint64_t matched; // how many expect_diagnostic steps took one
    uint64_t excused; // the count when a step last did
} diagnostic_t;

// `command_limit` bounds the unmatched commands that are kept. With `print`, the first of each
// kind of diagnostic goes to standard error.
journal_t *journal_create(rig_t *rig, size_t command_limit, bool print);
void journal_destroy(journal_t *journal); // takes NULL

size_t journal_diagnostic_count(const journal_t *journal);
const diagnostic_t *journal_diagnostic(const journal_t *journal, size_t index);

// Takes the oldest unmatched diagnostic with this code. `unit` and `containing` may be NULL.
bool journal_match_diagnostic(journal_t *journal, const unit_t *unit, const char *code,
                              const char *containing);

// Takes the oldest unmatched command that `accepts` agrees to. `*cursor` starts at 0, and lets a
// later call skip the commands already refused.
typedef bool command_filter_t(const void *context, const event_t *command);
const event_t *journal_match_command(journal_t *journal, uint64_t *cursor,
                                     command_filter_t *accepts, const void *context);

// Append indented lines, or nothing if there is nothing to say. `unit` may be NULL for all.
void journal_append_recent(const journal_t *journal, const unit_t *unit, buffer_t *out);
void journal_append_diagnostics(const journal_t *journal, bool unexpected_only, buffer_t *out);
