#include "sim/engine/hints.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/internal.h"

enum { MOST_LINES = 8 };

// A host that polls always has a few bytes on the line.
#define LONG_BACKLOG MILLISECONDS(20)

typedef struct {
    char *text;
    nanos_t time;
    unsigned screens; // a bit for each; none for the whole device
} line_t;

typedef struct {
    hint_sink_t sink;
    int screen;
    line_t lines[MOST_LINES];
    size_t count;
} gatherer_t;

static void gather(hint_sink_t *sink, hint_scope_t scope, int screen, nanos_t time,
                   const char *text)
{
    gatherer_t *gatherer = (gatherer_t *)sink;
    if (screen != gatherer->screen &&
        (scope == HINT_ASKED || (scope == HINT_SCREEN && gatherer->screen != ALL_SCREENS)))
        return;
    size_t at = 0;
    while (at < gatherer->count && strcmp(gatherer->lines[at].text, text) != 0)
        at++;
    if (at == MOST_LINES)
        return;
    line_t *line = &gatherer->lines[at];
    if (at == gatherer->count) {
        *line = (line_t){text_copy(text), time};
        gatherer->count++;
    }
    line->time = earlier(line->time, time);
    if (scope != HINT_DEVICE)
        line->screens |= 1U << screen;
}

static void hint_at_line(const unit_t *unit, hint_sink_t *sink)
{
    nanos_t now = unit_now(unit), backlog = unit_sent_by(unit) - unit->rig->now;
    if (unit->core.mute)
        hint(sink, HINT_DEVICE, 0, now, "the mute fault still drops its replies; clear the fault");
    if (backlog > LONG_BACKLOG)
        hint(sink, HINT_DEVICE, 0, now,
             "%zu bytes from the host are still on the line, for another %.3g s; wait longer",
             unit_backlog(unit), (double)backlog / (double)SECONDS(1));
}

static void append_line(const unit_t *unit, const line_t *line, buffer_t *out)
{
    const unit_spec_t *spec = unit->info.spec;
    const char *separator = "";
    buffer_printf(out, "    %s", line->screens ? "" : spec->id);
    for (int screen = 0; screen < spec->screen_count; screen++) {
        if (line->screens & 1U << screen) {
            buffer_printf(out, "%s%s.%d", separator, spec->id, spec->screens[screen].number);
            separator = ", ";
        }
    }
    // On the rig's clock, as in a trace. A mirror may have run the unit's own ahead of that.
    nanos_t ago = unit_now(unit) - line->time;
    nanos_t time = unit->rig->now - earlier(ago, unit->rig->now);
    buffer_printf(out, " at %.3f s: %s\n", (double)time / (double)SECONDS(1), line->text);
}

void unit_append_hints(const unit_t *unit, int screen, buffer_t *out)
{
    gatherer_t gatherer = {{gather}, screen};
    hint_at_line(unit, &gatherer.sink);
    if (unit_model_runs(unit) && unit->desc->hints)
        unit->desc->hints(unit->state, unit_now(unit), &gatherer.sink);
    for (size_t i = 0; i < gatherer.count; i++) {
        append_line(unit, &gatherer.lines[i], out);
        free(gatherer.lines[i].text);
    }
}
