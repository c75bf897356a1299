// --explore assumptions: each other reading that a careful host survives, and the harshest of all.
#include <stdlib.h>
#include <string.h>

#include "sim/app/explore/exploration.h"
#include "sim/base/duration.h"
#include "sim/base/memory.h"

typedef struct {
    choice_t *items;
    size_t count;
} choices_t;

static const assumption_t *row_of(const choice_t *choice)
{
    return &choice->desc->assumptions[choice->row];
}

static void add_choice(choices_t *list, choice_t choice)
{
    list->items = grow(list->items, list->count, sizeof choice);
    list->items[list->count++] = choice;
}

// Whether some device of the scenario follows another reading than this.
static bool is_new(const scenario_t *scenario, const choice_t *choice)
{
    for (size_t i = 0; i < scenario->unit_count; i++) {
        const assumed_t *assumed = scenario->units[i].config;
        if (scenario->units[i].desc == choice->desc &&
            assumed->readings[choice->row] != choice->reading)
            return true;
    }
    return false;
}

// The first device of this type whose run touched the row, or NULL.
static const unit_spec_t *find_touched(const exploration_t *exploration, const device_desc_t *desc,
                                       int row)
{
    const scenario_t *scenario = exploration->original->scenario;
    for (size_t i = 0; i < scenario->unit_count; i++) {
        if (scenario->units[i].desc == desc && exploration->control.touched[i] >> row & 1)
            return &scenario->units[i];
    }
    return NULL;
}

static void consider_row(exploration_t *exploration, const device_desc_t *desc, int index,
                         choices_t *singles, choices_t *harshest)
{
    const assumption_t *row = &desc->assumptions[index];
    buffer_t *notes = &exploration->summary.notes;
    const unit_spec_t *touched = find_touched(exploration, desc, index);
    if (row->must_match && touched)
        buffer_printf(notes, "check on a board: %s %s, %s: here %s; %s\n", desc->type, row->name,
                      row->question,
                      row->readings[((const assumed_t *)touched->config)->readings[index]].effect,
                      row->fix);
    for (choice_t choice = {desc, index}; !row->must_match && row->readings[choice.reading].name;
         choice.reading++) {
        if (!is_new(exploration->original->scenario, &choice))
            continue;
        if (row->wire_timing_only && !exploration->footing.wire_timing) {
            buffer_printf(notes, "not tried: %s %s, which needs wire timing\n", desc->type,
                          row->name);
            return;
        }
        add_choice(singles, choice);
        if (choice.reading == assumption_harshest(row))
            add_choice(harshest, choice);
    }
}

static void append_sentence(const choice_t *choice, buffer_t *out)
{
    buffer_printf(out, "%s\n", reading_sentence(row_of(choice), choice->reading).text);
}

static void report_single(exploration_t *exploration, const attempt_t *attempt)
{
    const choice_t *choice = attempt->variant.choices;
    const assumption_t *row = row_of(choice);
    const char *reading = row->readings[choice->reading].name;
    char *slug = text_format("%s-%s-%s", choice->desc->type, row->name, reading);
    char *what = text_format("with %s %s %s", choice->desc->type, row->name, reading);
    buffer_t lines = {0};
    append_sentence(choice, &lines);
    finding_add(exploration, attempt, slug, what, buffer_text(&lines));
    buffer_free(&lines);
    free(what);
    free(slug);
}

// Leaves out each reading in turn that the failure does not need.
static void narrow_down(exploration_t *exploration, choices_t *needed, attempt_t *failed)
{
    for (size_t i = needed->count; i-- > 0 && needed->count > 1;) {
        choice_t left_out = needed->items[i];
        needed->items[i] = needed->items[needed->count - 1];
        attempt_t fewer = {.variant = {needed->items, needed->count - 1}};
        attempts_judge(exploration, &fewer, 1, ", together");
        if (attempt_failed(&fewer)) {
            needed->count--;
            attempt_free(failed);
            *failed = fewer;
        } else {
            needed->items[needed->count - 1] = needed->items[i];
            needed->items[i] = left_out;
            attempt_free(&fewer);
        }
    }
}

// A reading that fails alone would hide what the others do together, so it is left out.
static void try_together(exploration_t *exploration, choices_t *harshest, const attempt_t *singles,
                         size_t single_count)
{
    for (size_t i = 0; i < single_count; i++) {
        const choice_t *failed = attempt_failed(&singles[i]) ? singles[i].variant.choices : NULL;
        for (size_t at = harshest->count; failed && at-- > 0;) {
            if (memcmp(&harshest->items[at], failed, sizeof *failed) == 0)
                harshest->items[at] = harshest->items[--harshest->count];
        }
    }
    attempt_t attempt = {.variant = {harshest->items, harshest->count}};
    attempts_judge(exploration, &attempt, harshest->count > 1, ", together");
    if (attempt_failed(&attempt)) {
        narrow_down(exploration, harshest, &attempt);
        buffer_t lines = {0};
        buffer_append_text(&lines, "it survives each of these alone, but not all at once:\n");
        for (size_t i = 0; i < harshest->count; i++)
            append_sentence(&harshest->items[i], &lines);
        finding_add(exploration, &attempt, "together", "with the harshest readings together",
                    buffer_text(&lines));
        buffer_free(&lines);
    }
    attempt_free(&attempt);
}

static void note_hurry(exploration_t *exploration, const choice_t *choice, nanos_t respite)
{
    const assumption_t *row = row_of(choice);
    const assumed_reading_t *reading = &row->readings[choice->reading];
    buffer_printf(
        &exploration->summary.notes,
        "%s %s %s: if %s, the host is held up, and passes only when the scenario waits %s "
        "longer\n",
        choice->desc->type, row->name, reading->name, reading->effect,
        duration_format(respite).text);
}

char *explore_readings(exploration_t *exploration)
{
    choices_t singles = {0}, harshest = {0};
    for (const device_desc_t *const *desc = device_types; *desc; desc++) {
        for (int row = 0; (*desc)->assumptions[row].name; row++)
            consider_row(exploration, *desc, row, &singles, &harshest);
    }
    attempt_t *attempts = allocate(singles.count, sizeof *attempts);
    for (size_t i = 0; i < singles.count; i++)
        attempts[i].variant = (variant_t){&singles.items[i], 1};
    attempts_judge(exploration, attempts, singles.count, "");

    size_t survived = 0;
    for (size_t i = 0; i < singles.count; i++) {
        survived += attempts[i].result.verdict == VERDICT_PASSED;
        if (attempt_failed(&attempts[i]))
            report_single(exploration, &attempts[i]);
        if (attempts[i].hurried_by > 0)
            note_hurry(exploration, &singles.items[i], attempts[i].hurried_by);
    }
    try_together(exploration, &harshest, attempts, singles.count);
    if (exploration->finding_count > 0)
        buffer_printf(&exploration->summary.notes, "it survives %zu of %zu other readings\n",
                      survived, singles.count);
    for (size_t i = 0; i < singles.count; i++)
        attempt_free(&attempts[i]);
    free(attempts);
    free(singles.items);
    free(harshest.items);
    return text_format("survives %zu other readings, and the harshest together", survived);
}
