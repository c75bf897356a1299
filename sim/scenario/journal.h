// The commands that a rig's devices have decoded, and their last exchanges, in bounded memory.
#pragma once

#include "sim/engine/rig.h"

typedef struct journal journal_t;

typedef struct {
    event_t event;
    bool taken; // by a check
    command_arg_t args[];
} kept_command_t;

journal_t *journal_create(rig_t *rig, size_t command_limit);
void journal_destroy(journal_t *journal); // takes NULL

// Commands are numbered from 0 as they come. Those from `first` up to `end` are still kept.
uint64_t journal_first(const journal_t *journal);
uint64_t journal_end(const journal_t *journal);
kept_command_t *journal_command(const journal_t *journal, uint64_t number);

// Appends indented lines, or nothing if there is nothing to say. `unit` may be NULL for all.
void journal_append_recent(const journal_t *journal, const unit_t *unit, buffer_t *out);
