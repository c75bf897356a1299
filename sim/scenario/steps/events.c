// Steps about what has happened: diagnostics and decoded commands.
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/scenario/bytes.h"
#include "sim/scenario/step.h"

typedef struct {
    nanos_t deadline;
    uint64_t *cursor, own_cursor; // for commands
    const event_t *namesake;
} watch_t;

// A host may take seconds to start on a busy machine.
static nanos_t patience(const step_run_t *run)
{
    return step_duration(run->step, "within", SECONDS(run->simulator->has_own_host ? 10 : 1));
}

static watch_t *start_watch(step_run_t *run)
{
    watch_t *watch = run->state;
    if (run->first)
        watch->deadline = step_line_clear(run) + patience(run);
    return watch;
}

static step_status_t run_diagnostics(step_run_t *run)
{
    const journal_t *journal = run->simulator->journal;
    cJSON *list = cJSON_AddArrayToObject(step_result(run), "diagnostics");
    for (size_t i = 0; i < journal_diagnostic_count(journal); i++) {
        const diagnostic_t *diagnostic = journal_diagnostic(journal, i);
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddStringToObject(entry, "code", diagnostic->code);
        cJSON_AddStringToObject(entry, "device", unit_spec(diagnostic->unit)->id);
        cJSON_AddNumberToObject(entry, "time", (double)diagnostic->time / 1e9);
        cJSON_AddStringToObject(entry, "message", diagnostic->message);
        cJSON_AddNumberToObject(entry, "count", (double)diagnostic->count);
        cJSON_AddItemToArray(list, entry);
    }
    return STEP_DONE;
}

// With no suggestion, looks for `word`. With one, offers it every name.
static bool find_code(const char *const *codes, const char *word, suggestion_t *suggestion)
{
    for (; *codes; codes++) {
        if (suggestion)
            suggestion_offer(suggestion, *codes);
        else if (strcmp(*codes, word) == 0)
            return true;
    }
    return false;
}

static bool find_any_code(const char *word, suggestion_t *suggestion)
{
    for (const device_desc_t *const *desc = device_types; *desc; desc++) {
        if (find_code((*desc)->diagnostics, word, suggestion))
            return true;
    }
    return find_code(rig_diagnostic_codes, word, suggestion);
}

static bool check_code(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    (void)scenario;
    suggestion_t suggestion = {.word = step_text(step, "code")};
    if (find_any_code(suggestion.word, NULL))
        return true;
    find_any_code(suggestion.word, &suggestion);
    problem_set(problem, "no diagnostic has the code \"%.40s\"", suggestion.word);
    return suggestion_finish(&suggestion, problem);
}

static step_status_t run_expect_diagnostic(step_run_t *run)
{
    const watch_t *watch = start_watch(run);
    const char *code = step_text(run->step, "code"), *text = step_text(run->step, "text");
    if (journal_match_diagnostic(run->simulator->journal, run->unit, code, text))
        return STEP_DONE;
    if (step_now(run) < watch->deadline)
        return step_watch_until(run, watch->deadline);
    return step_fail(run, "no %s diagnostic%s%s came within %s", code, text ? " saying " : "",
                     text ? text : "", duration_format(patience(run)).text);
}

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

static bool find_rig_command(const step_t *step, const scenario_t *scenario, const char *word,
                             suggestion_t *suggestion)
{
    if (step->unit >= 0)
        return find_command(scenario->units[step->unit].desc, word, suggestion);
    for (size_t i = 0; i < scenario->unit_count; i++) {
        if (find_command(scenario->units[i].desc, word, suggestion))
            return true;
    }
    return false;
}

static bool check_command(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    const cJSON *args = json_member(step->json, "args");
    for (const cJSON *arg = args ? args->child : NULL; arg; arg = arg->next) {
        if (!field_is_remark(arg->string) && !cJSON_IsNumber(arg) && !cJSON_IsString(arg))
            return problem_set(problem, "write the argument \"%.40s\" as a number or as text",
                               arg->string);
    }
    suggestion_t suggestion = {.word = step_text(step, "name")};
    if (find_rig_command(step, scenario, suggestion.word, NULL))
        return true;
    find_rig_command(step, scenario, suggestion.word, &suggestion);
    problem_set(problem, "no command is named \"%.40s\"", suggestion.word);
    return suggestion_finish(&suggestion, problem);
}

// Bulk data is kept as its size and first bytes, so those are what can be compared.
static bool data_matches(const command_arg_t *arg, const char *notation)
{
    buffer_t bytes = {0};
    problem_t unused;
    bool same = bytes_parse(notation, &bytes, NULL, &unused) && bytes.size == arg->number &&
                bytes.size < ARG_TEXT_SIZE && memcmp(bytes.data, arg->text, bytes.size) == 0;
    buffer_free(&bytes);
    return same;
}

// A number is the value. Text is the value as a trace writes it.
static bool arg_matches(const command_arg_t *arg, const cJSON *wanted)
{
    if (cJSON_IsNumber(wanted))
        return arg->kind != ARG_TEXT && wanted->valuedouble == arg->number;
    const char *text = wanted->valuestring;
    if (arg->kind == ARG_TEXT)
        return strcmp(arg->text, text) == 0;
    if (arg->kind == ARG_DATA)
        return data_matches(arg, text);
    char *end = NULL;
    bool hex = arg->kind != ARG_DECIMAL || strncasecmp(text, "0x", 2) == 0;
    return strtoul(text, &end, hex ? 16 : 10) == arg->number && end != text && *end == 0;
}

static bool is_named(const step_run_t *run, const event_t *command)
{
    return (!run->unit || command->unit == run->unit) &&
           strcasecmp(command->name, step_text(run->step, "name")) == 0;
}

static bool command_matches(const void *context, const event_t *command)
{
    const step_run_t *run = context;
    if (!is_named(run, command))
        return false;
    const cJSON *args = json_member(run->step->json, "args");
    for (const cJSON *wanted = args ? args->child : NULL; wanted; wanted = wanted->next) {
        bool found = field_is_remark(wanted->string);
        for (size_t i = 0; i < command->arg_count && !found; i++)
            found = strcmp(command->args[i].name, wanted->string) == 0 &&
                    arg_matches(&command->args[i], wanted);
        if (!found)
            return false;
    }
    return true;
}

static bool note_namesake(const void *context, const event_t *command)
{
    const step_run_t *run = context;
    if (is_named(run, command))
        ((watch_t *)run->state)->namesake = command;
    return false;
}

static step_status_t fail_command(step_run_t *run, const watch_t *watch)
{
    char *args = cJSON_PrintUnformatted(json_member(run->step->json, "args"));
    step_fail(run, "no %s command%s%s came within %s", step_text(run->step, "name"),
              args ? " with " : "", args ? args : "", duration_format(patience(run)).text);
    free(args);
    journal_match_command(run->simulator->journal, &(uint64_t){0}, note_namesake, run);
    if (watch->namesake) {
        buffer_t text = {0};
        event_describe(watch->namesake, &text);
        problem_append(&run->problem, "\n  the last of that name: %s", buffer_text(&text));
        buffer_free(&text);
    }
    return STEP_FAILED;
}

// A test's steps that seek the same thing share a cursor, or searching would take quadratic time.
static uint64_t *find_cursor(const step_run_t *run)
{
    char *args = cJSON_PrintUnformatted(json_member(run->step->json, "args"));
    char *sought =
        text_format("%d %s %s", run->step->unit, step_text(run->step, "name"), args ? args : "");
    uint64_t *cursor = tally_at(&run->simulator->searches, sought);
    free(sought);
    free(args);
    return cursor;
}

static step_status_t run_expect_command(step_run_t *run)
{
    watch_t *watch = start_watch(run);
    if (run->first)
        watch->cursor = run->simulator->settings.live ? &watch->own_cursor : find_cursor(run);
    if (journal_match_command(run->simulator->journal, watch->cursor, command_matches, run))
        return STEP_DONE;
    if (step_now(run) < watch->deadline)
        return step_watch_until(run, watch->deadline);
    return fail_command(run, watch);
}

unsigned step_event_mask(const step_t *step)
{
    const cJSON *names = json_member(step->json, "events");
    unsigned mask = names ? 0 : EVENTS_DECODED;
    for (const cJSON *name = names ? names->child : NULL; name; name = name->next) {
        int kind = 0;
        while (kind < EVENT_KIND_COUNT &&
               strcasecmp(event_kind_name((event_kind_t)kind), name->valuestring) != 0)
            kind++;
        mask |= EVENT_MASK(kind);
    }
    return mask;
}

static bool check_subscribe(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    if (step->document == &scenario->json)
        return problem_set(problem, "it is for the control socket; in a run, use --trace");
    if (!(step_event_mask(step) & EVENT_MASK(EVENT_KIND_COUNT)))
        return true;
    problem_set(problem, "\"events\" has an unknown kind; use some of:");
    for (int kind = 0; kind < EVENT_KIND_COUNT; kind++)
        problem_append(problem, "%s %s", kind ? "," : "", event_kind_name((event_kind_t)kind));
    return false;
}

// The connection that the step came on does the subscribing, once the step is done.
static step_status_t run_subscribe(step_run_t *run)
{
    cJSON *names = cJSON_AddArrayToObject(step_result(run), "events");
    for (int kind = 0; kind < EVENT_KIND_COUNT; kind++) {
        if (step_event_mask(run->step) & EVENT_MASK(kind))
            cJSON_AddItemToArray(names, cJSON_CreateString(event_kind_name((event_kind_t)kind)));
    }
    return STEP_DONE;
}

static const char any_device_help[] = "the device's id; by default, any";
static const char within_help[] =
    "how long to wait, if it has not come yet; default 1s, or 10s where a host is spawned";

static const field_t diagnostic_fields[] = {
    {"code", FIELD_TEXT, true, "the diagnostic's code, such as bad-checksum"},
    {"device", FIELD_DEVICE, false, any_device_help},
    {"text", FIELD_TEXT, false, "words that its message must hold"},
    {"within", FIELD_DURATION, false, within_help},
    {0},
};

static const field_t command_fields[] = {
    {"name", FIELD_TEXT, true, "the command's name, as a trace gives it"},
    {"device", FIELD_DEVICE, false, any_device_help},
    {"args", FIELD_OBJECT, false, "arguments that it must have, such as {\"address\": 78}"},
    {"within", FIELD_DURATION, false, within_help},
    {0},
};

static const field_t subscribe_fields[] = {
    {"events", FIELD_WORDS, false,
     "the kinds; by default command, reply, diagnostic, key, beep and state"},
    {0},
};

const step_kind_t event_steps[] = {
    {"diagnostics", "Returns the diagnostics so far.", no_fields, NEEDS_MODEL_TO_LOOK,
     .run = run_diagnostics},
    {"expect_diagnostic", "Takes a diagnostic that no step has matched yet.", diagnostic_fields,
     NEEDS_MODEL_TO_LOOK, sizeof(watch_t), check_code, .run = run_expect_diagnostic},
    {"expect_command", "Takes a decoded command that no step has matched yet.", command_fields,
     NEEDS_MODEL_TO_LOOK, sizeof(watch_t), check_command, .run = run_expect_command},
    {"subscribe", "On the control socket: sends this client a line for each event from now on.",
     subscribe_fields, NEEDS_MODEL_TO_LOOK, .check = check_subscribe, .run = run_subscribe},
    {0},
};
