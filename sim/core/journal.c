#include "sim/core/journal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { RECENT_KEPT = 64, RECENT_SHOWN = 8, RECENT_BYTES = 16 };
enum { KINDS_PER_CODE = 16, EXACT_KINDS_PER_CODE = 256 };

typedef struct {
    event_t event;
    command_arg_t args[COMMAND_MAX_ARGS];
    uint8_t bytes[RECENT_BYTES];
} recent_t;

typedef struct {
    event_t event;
    bool matched;
    command_arg_t args[];
} kept_command_t;

struct journal {
    rig_t *rig;
    bool print;
    diagnostic_t *diagnostics;
    size_t diagnostic_count;
    recent_t recent[RECENT_KEPT];
    uint64_t recent_count;
    kept_command_t **commands; // a ring of command_limit
    size_t command_limit;
    uint64_t first_command, next_command;
};

// Skips what may be a number: digits, and the capitals that hex uses.
static const char *skip_numbers(const char *text)
{
    return text + strspn(text, "0123456789ABCDEF. ");
}

static bool same_but_for_numbers(const char *a, const char *b)
{
    for (;; a++, b++) {
        a = skip_numbers(a);
        b = skip_numbers(b);
        if (*a != *b || *a == 0)
            return *a == *b;
    }
}

static diagnostic_t *find_kind(journal_t *journal, const event_t *event)
{
    bool exact = event->numbers_matter;
    size_t kinds = 0, most = exact ? EXACT_KINDS_PER_CODE : KINDS_PER_CODE;
    for (size_t i = 0; i < journal->diagnostic_count; i++) {
        diagnostic_t *known = &journal->diagnostics[i];
        if (known->unit != event->unit || strcmp(known->code, event->name) != 0)
            continue;
        if (++kinds == most || (exact ? strcmp(known->message, event->text) == 0
                                      : same_but_for_numbers(known->message, event->text)))
            return known;
    }
    return NULL;
}

static void keep_diagnostic(journal_t *journal, const event_t *event)
{
    diagnostic_t *known = find_kind(journal, event);
    if (known) {
        known->count++;
        free(known->latest);
        known->latest = text_copy(event->text);
        return;
    }
    journal->diagnostics =
        grow(journal->diagnostics, journal->diagnostic_count, sizeof *journal->diagnostics);
    journal->diagnostics[journal->diagnostic_count++] =
        (diagnostic_t){event->unit, event->name, text_copy(event->text), event->time, .count = 1};
    if (journal->print)
        notice("%s: %s: %s", unit_spec(event->unit)->id, event->name, event->text);
}

static void keep_command(journal_t *journal, const event_t *event)
{
    if (journal->command_limit == 0)
        return;
    if (journal->next_command - journal->first_command == journal->command_limit)
        journal->first_command++;
    kept_command_t **slot = &journal->commands[journal->next_command++ % journal->command_limit];
    size_t args_size = event->arg_count * sizeof event->args[0];
    kept_command_t *kept = *slot = reallocate(*slot, 1, sizeof *kept + args_size);
    kept->event = *event;
    kept->event.args = kept->args;
    kept->matched = false;
    if (args_size > 0)
        memcpy(kept->args, event->args, args_size);
}

static void keep_recent(journal_t *journal, const event_t *event)
{
    recent_t *recent = &journal->recent[journal->recent_count++ % RECENT_KEPT];
    recent->event = *event;
    recent->event.text = NULL;
    recent->event.args = recent->args;
    recent->event.bytes = recent->bytes;
    for (size_t i = 0; i < event->arg_count; i++)
        recent->args[i] = event->args[i];
    for (size_t i = 0; i < event->size && i < RECENT_BYTES; i++)
        recent->bytes[i] = event->bytes[i];
}

static void on_event(void *context, const event_t *event)
{
    if (event->kind == EVENT_DIAGNOSTIC) {
        keep_diagnostic(context, event);
        return;
    }
    if (event->kind == EVENT_COMMAND)
        keep_command(context, event);
    keep_recent(context, event);
}

journal_t *journal_create(rig_t *rig, size_t command_limit, bool print)
{
    journal_t *journal = allocate(1, sizeof *journal);
    journal->rig = rig;
    journal->print = print;
    journal->command_limit = command_limit;
    journal->commands = allocate(command_limit, sizeof(kept_command_t *));
    rig_listen(rig, EVENTS_DECODED, on_event, journal);
    return journal;
}

void journal_destroy(journal_t *journal)
{
    if (!journal)
        return;
    rig_unlisten(journal->rig, on_event, journal);
    for (size_t i = 0; i < journal->diagnostic_count; i++) {
        free(journal->diagnostics[i].message);
        free(journal->diagnostics[i].latest);
    }
    for (size_t i = 0; i < journal->command_limit && i < journal->next_command; i++)
        free(journal->commands[i]);
    free(journal->diagnostics);
    free(journal->commands);
    free(journal);
}

size_t journal_diagnostic_count(const journal_t *journal)
{
    return journal->diagnostic_count;
}

const diagnostic_t *journal_diagnostic(const journal_t *journal, size_t index)
{
    return &journal->diagnostics[index];
}

static bool says(const diagnostic_t *known, const char *words)
{
    return strstr(known->message, words) || (known->latest && strstr(known->latest, words));
}

// A diagnostic that no step has excused is taken before the spare repeats of one that a step has.
bool journal_match_diagnostic(journal_t *journal, const unit_t *unit, const char *code,
                              const char *containing)
{
    diagnostic_t *best = NULL;
    for (size_t i = 0; i < journal->diagnostic_count; i++) {
        diagnostic_t *known = &journal->diagnostics[i];
        if (known->matched == known->count || (unit && known->unit != unit) ||
            strcmp(known->code, code) != 0 || (containing && !says(known, containing)))
            continue;
        if (!best || (best->excused == best->count && known->excused < known->count))
            best = known;
    }
    if (best) {
        best->matched++;
        best->excused = best->count;
    }
    return best != NULL;
}

const event_t *journal_match_command(journal_t *journal, uint64_t *cursor,
                                     command_filter_t *accepts, const void *context)
{
    for (*cursor = later(*cursor, journal->first_command); *cursor < journal->next_command;
         ++*cursor) {
        kept_command_t *kept = journal->commands[*cursor % journal->command_limit];
        if (kept->matched && *cursor == journal->first_command)
            journal->first_command++;
        if (!kept->matched && accepts(context, &kept->event)) {
            kept->matched = true;
            return &kept->event;
        }
    }
    return NULL;
}

void journal_append_recent(const journal_t *journal, const unit_t *unit, buffer_t *out)
{
    const event_t *shown[RECENT_SHOWN];
    size_t count = 0;
    for (uint64_t age = 1; age <= earlier(journal->recent_count, RECENT_KEPT); age++) {
        const event_t *event = &journal->recent[(journal->recent_count - age) % RECENT_KEPT].event;
        if (count < RECENT_SHOWN && (!unit || event->unit == unit))
            shown[count++] = event;
    }
    if (count > 0)
        buffer_append_text(out, "  last exchanges:\n");
    while (count > 0) {
        buffer_append_text(out, "   ");
        event_format(shown[--count], out);
        buffer_append_text(out, "\n");
    }
}

void journal_append_diagnostics(const journal_t *journal, bool unexpected_only, buffer_t *out)
{
    const char *heading = unexpected_only ? "" : "  diagnostics:\n";
    for (size_t i = 0; i < journal->diagnostic_count; i++) {
        const diagnostic_t *known = &journal->diagnostics[i];
        uint64_t count = known->count - (unexpected_only ? known->excused : 0);
        if (count == 0)
            continue;
        buffer_printf(out, "%s    %s (%s", heading, known->code, unit_spec(known->unit)->id);
        if (count > 1)
            buffer_printf(out, ", %" PRIu64 " times", count);
        buffer_printf(out, "): %s\n", known->message);
        heading = "";
    }
}
