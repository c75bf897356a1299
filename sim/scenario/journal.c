#include "sim/scenario/journal.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { RECENT_KEPT = 64, RECENT_SHOWN = 8, RECENT_BYTES = 16 };

typedef struct {
    event_t event;
    command_arg_t args[COMMAND_MAX_ARGS];
    uint8_t bytes[RECENT_BYTES];
} recent_t;

struct journal {
    rig_t *rig;
    recent_t recent[RECENT_KEPT];
    uint64_t recent_count;
    kept_command_t **commands; // a ring of command_limit
    size_t command_limit;
    uint64_t next_command;
};

static void keep_command(journal_t *journal, const event_t *event)
{
    if (journal->command_limit == 0)
        return;
    kept_command_t **slot = &journal->commands[journal->next_command++ % journal->command_limit];
    size_t args_size = event->arg_count * sizeof event->args[0];
    kept_command_t *kept = *slot = reallocate(*slot, 1, sizeof *kept + args_size);
    kept->event = *event;
    kept->event.args = kept->args;
    kept->taken = false;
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
    if (event->kind == EVENT_COMMAND)
        keep_command(context, event);
    keep_recent(context, event);
}

journal_t *journal_create(rig_t *rig, size_t command_limit)
{
    journal_t *journal = allocate(1, sizeof *journal);
    journal->rig = rig;
    journal->command_limit = command_limit;
    journal->commands = allocate(command_limit, sizeof(kept_command_t *));
    rig_listen(rig, EVENTS_DECODED & ~EVENT_MASK(EVENT_DIAGNOSTIC), on_event, journal);
    return journal;
}

void journal_destroy(journal_t *journal)
{
    if (!journal)
        return;
    rig_unlisten(journal->rig, on_event, journal);
    for (size_t i = 0; i < journal->command_limit && i < journal->next_command; i++)
        free(journal->commands[i]);
    free(journal->commands);
    free(journal);
}

uint64_t journal_first(const journal_t *journal)
{
    return journal->next_command - earlier(journal->next_command, journal->command_limit);
}

uint64_t journal_end(const journal_t *journal)
{
    return journal->next_command;
}

kept_command_t *journal_command(const journal_t *journal, uint64_t number)
{
    return journal->commands[number % journal->command_limit];
}

void journal_append_recent(const journal_t *journal, const unit_t *unit, buffer_t *out)
{
    const event_t *shown[RECENT_SHOWN];
    size_t count = 0;
    for (uint64_t age = 1; age <= min_size(journal->recent_count, RECENT_KEPT); age++) {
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
