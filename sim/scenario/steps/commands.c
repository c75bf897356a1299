// Steps that check which commands the devices have decoded.
#include <stdlib.h>
#include <strings.h>

#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/scenario/command_args.h"
#include "sim/scenario/steps/shared.h"

// With no suggestion, looks for `word`. With one, offers it every name.
static bool find_command(const device_desc_t *desc, const char *word, suggestion_t *suggestion)
{
    for (const command_table_t *const *table = desc->command_tables; *table; table++) {
        for (size_t i = 0; i < (*table)->row_count; i++) {
            const char *name = command_table_row(*table, i)->name;
            if (suggestion)
                suggestion_offer(suggestion, name);
            else if (strcasecmp(name, word) == 0)
                return true;
        }
    }
    return false;
}

static bool check_command(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    suggestion_t suggestion = {.word = step_text(step, "name")};
    size_t first = step->unit < 0 ? 0 : (size_t)step->unit;
    size_t end = step->unit < 0 ? scenario->unit_count : first + 1;
    bool known = false;
    for (size_t i = first; i < end; i++) {
        const device_desc_t *desc = scenario->units[i].desc;
        if (!find_command(desc, suggestion.word, NULL))
            continue;
        if (command_args_check(desc, suggestion.word, json_member(step->json, "args"), problem))
            return true;
        known = true;
    }
    if (known)
        return false;
    for (size_t i = first; i < end; i++)
        find_command(scenario->units[i].desc, suggestion.word, &suggestion);
    problem_set(problem, "no command is named \"%.40s\"", suggestion.word);
    return suggestion_finish(&suggestion, problem);
}

static bool is_named(const step_run_t *run, const event_t *command)
{
    return (!run->unit || command->unit == run->unit) &&
           strcasecmp(command->name, step_text(run->step, "name")) == 0;
}

static bool is_sought(const step_run_t *run, const event_t *command)
{
    return is_named(run, command) &&
           command_args_match(json_member(run->step->json, "args"), command);
}

static uint64_t *after_match(const step_run_t *run, const kept_command_t *kept)
{
    return &run->simulator->order.after_match[unit_info(kept->event.unit)->index];
}

static bool is_in_order(const step_run_t *run, const kept_command_t *kept, uint64_t number)
{
    return number >= run->simulator->order.after_action && number >= *after_match(run, kept);
}

// Moves `*number` on to a command that is sought and that no check has taken, or to the end.
static kept_command_t *find(const step_run_t *run, uint64_t *number, bool in_order)
{
    const journal_t *journal = run->simulator->journal;
    *number = later(*number, journal_first(journal));
    if (in_order)
        *number = later(*number, run->simulator->order.after_action);
    for (; *number < journal_end(journal); ++*number) {
        kept_command_t *kept = journal_command(journal, *number);
        if (!kept->taken && (!in_order || is_in_order(run, kept, *number)) &&
            is_sought(run, &kept->event))
            return kept;
    }
    return NULL;
}

static early_match_t as_early(const step_run_t *run, const kept_command_t *kept, uint64_t number)
{
    return (early_match_t){true, number < run->simulator->order.after_action, kept->event.time};
}

static void append_command(step_run_t *run, const char *lead, const event_t *command)
{
    buffer_t text = {0};
    event_describe(command, &text);
    problem_append(&run->problem, "%s%s", lead, buffer_text(&text));
    buffer_free(&text);
}

static step_status_t fail_command(step_run_t *run)
{
    const journal_t *journal = run->simulator->journal;
    char *args = cJSON_PrintUnformatted(json_member(run->step->json, "args"));
    step_fail(run, "no %s command%s%s came within %s", step_text(run->step, "name"),
              args ? " with " : "", args ? args : "", duration_format(step_patience(run)).text);
    free(args);
    const event_t *namesake = NULL;
    early_match_t early = {0};
    for (uint64_t number = journal_first(journal); number < journal_end(journal); number++) {
        const kept_command_t *kept = journal_command(journal, number);
        if (kept->taken || !is_named(run, &kept->event))
            continue;
        if (is_sought(run, &kept->event))
            early = as_early(run, kept, number);
        else
            namesake = &kept->event;
    }
    order_explain_failure(run, "command", &early);
    if (namesake)
        append_command(run, "\n  the last of that name: ", namesake);
    if (journal_first(journal) > run->simulator->order.after_action)
        problem_append(&run->problem, "\n  more commands came before this check than are kept; if "
                                      "one of those is meant, check for it sooner");
    return STEP_FAILED;
}

// How far a search has come: for any match, and for one that is in order.
typedef struct {
    nanos_t deadline;
    uint64_t *any, *in_order, own[2];
} command_watch_t;

// A file's steps that seek the same thing share their cursors, or searching would take quadratic
// time.
static void find_cursors(const step_run_t *run, command_watch_t *watch)
{
    watch->any = &watch->own[0];
    watch->in_order = &watch->own[1];
    if (run->step->document != &run->simulator->scenario->json)
        return;
    char *args = cJSON_PrintUnformatted(json_member(run->step->json, "args"));
    char *sought = text_format("*%s %d %s %s", run->step->kind->name, run->step->unit,
                               step_text(run->step, "name"), args ? args : "");
    watch->any = tally_at(&run->simulator->searches, sought);
    watch->in_order = tally_at(&run->simulator->searches, sought + 1);
    free(sought);
    free(args);
}

static step_status_t run_expect_command(step_run_t *run)
{
    command_watch_t *watch = run->state;
    if (run->first) {
        watch->deadline = step_line_clear(run) + step_patience(run);
        find_cursors(run, watch);
    }
    bool any_order = run->simulator->scenario->version == 1;
    kept_command_t *kept = find(run, watch->in_order, true), *in_order = kept;
    uint64_t *number = any_order ? watch->any : watch->in_order;
    if (any_order)
        kept = find(run, number, false);
    if (!kept)
        return step_now(run) < watch->deadline ? step_watch_until(run, watch->deadline)
                                               : fail_command(run);
    early_match_t early = in_order ? (early_match_t){0} : as_early(run, kept, *number);
    order_note_pass(run, "command", &early);
    kept->taken = true;
    *after_match(run, kept) = later(*after_match(run, kept), *number + 1);
    run->simulator->order.prompted = later(*number + 1, run->simulator->order.after_action);
    return STEP_DONE;
}

// It listens for itself, since a burst of commands could pass through the journal unseen.
static void on_command(void *context, const event_t *command)
{
    step_run_t *run = context;
    bool *came = run->state;
    if (*came || !is_sought(run, command))
        return;
    *came = true;
    step_fail(run, "the command came at %.6f s", (double)command->time / 1e9);
    append_command(run, ": ", command);
}

static bool has_had_traffic(const step_run_t *run)
{
    for (size_t i = 0; i < rig_unit_count(run->simulator->rig); i++) {
        const unit_t *unit = rig_unit(run->simulator->rig, i);
        if ((!run->unit || unit == run->unit) &&
            (unit_info(unit)->hosts > 0 || unit_info(unit)->bytes_to_device > 0))
            return true;
    }
    return false;
}

// Here the cursors are the two ends of a stretch that is known to hold no match.
static const kept_command_t *find_since_prompt(const step_run_t *run)
{
    command_watch_t watch = {0};
    find_cursors(run, &watch);
    uint64_t prompted = run->simulator->order.prompted, *from = watch.in_order, *to = watch.any;
    if (prompted < *from || prompted > *to)
        *from = *to = prompted;
    return find(run, to, false);
}

static step_status_t run_expect_no_command(step_run_t *run)
{
    if (run->first) {
        const kept_command_t *kept = find_since_prompt(run);
        if (kept)
            on_command(run, &kept->event);
        rig_listen(run->simulator->rig, EVENT_MASK(EVENT_COMMAND), on_command, run);
    }
    if (*(bool *)run->state)
        return STEP_FAILED;
    step_status_t status = step_watch_until(run, run->started + step_duration(run->step, "for", 0));
    if (status == STEP_DONE && !has_had_traffic(run))
        step_note(run, "warning: nothing had opened the port or sent a byte, so no command could "
                       "come; first wait for the host with a check");
    return status;
}

static void finish_expect_no_command(step_run_t *run)
{
    rig_unlisten(run->simulator->rig, on_command, run);
}

static const char *doubt_expect_no_command(const step_t *step, const scenario_t *scenario)
{
    (void)scenario;
    return step_duration(step, "for", 0) > 0 ? NULL : "it watches for no time; raise \"for\"";
}

#define NAME_FIELD                                                                                 \
    {                                                                                              \
        "name", FIELD_TEXT, true, "the command's name, as a trace gives it"                        \
    }
#define ARGS_FIELD                                                                                 \
    {                                                                                              \
        "args", FIELD_OBJECT, false, "arguments that it must have, such as {\"address\": 78}"      \
    }

static const field_t command_fields[] = {
    NAME_FIELD, ANY_DEVICE_FIELD, ARGS_FIELD, WITHIN_FIELD, {0}};

static const field_t no_command_fields[] = {
    NAME_FIELD, ANY_DEVICE_FIELD, ARGS_FIELD, {"for", FIELD_DURATION, true, "how long to watch"},
    {0},
};

const step_kind_t command_steps[] = {
    {"expect_command", "Takes a decoded command that no step has matched yet.", command_fields,
     NEEDS_MODEL_TO_LOOK, sizeof(command_watch_t), .check = check_command,
     .run = run_expect_command, .effect = STEP_FOLLOWS},
    {"expect_no_command", "Advances time, and fails if a command comes.", no_command_fields,
     NEEDS_MODEL_TO_LOOK, sizeof(bool), .check = check_command, .run = run_expect_no_command,
     .finish = finish_expect_no_command, .doubt = doubt_expect_no_command, .effect = STEP_FOLLOWS},
    {0},
};
