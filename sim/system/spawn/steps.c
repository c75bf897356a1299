// Steps that run a host program and judge it.
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/duration.h"
#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/scenario/step.h"
#include "sim/system/spawn/hosts.h"

#define DEFAULT_PATIENCE SECONDS(10)
#define LAP MILLISECONDS(100)

static bool check_spawn(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    (void)scenario;
    if (!json_member(step->json, "command")->child->valuestring[0])
        return problem_set(problem, "the first item of \"command\" is empty; name the program");
    char *folder = step_path(step, "folder");
    bool is_absent = folder && !path_is_folder(folder);
    free(folder);
    if (is_absent)
        return problem_set(problem, "\"folder\": there is no folder %s", step_text(step, "folder"));
    const cJSON *variables = json_member(step->json, "env");
    for (const cJSON *entry = variables ? variables->child : NULL; entry; entry = entry->next) {
        if (!cJSON_IsString(entry) || !entry->string[0] || strchr(entry->string, '='))
            return problem_set(problem, "write \"env\" as names and texts: {\"LEVEL\": \"3\"}");
    }
    return true;
}

// TERM keeps the program from writing colour codes into what the checks read.
static char **list_variables(const cJSON *given)
{
    char **variables = allocate((size_t)cJSON_GetArraySize(given) + 2, sizeof(char *));
    size_t count = 0;
    for (const cJSON *entry = given ? given->child : NULL; entry; entry = entry->next)
        variables[count++] = text_format("%s=%s", entry->string, entry->valuestring);
    if (!json_member(given, "TERM"))
        variables[count] = text_copy("TERM=dumb");
    return variables;
}

// Live, a host goes on after the steps. In a test it does not.
static bool is_killed_at_once(const step_run_t *run)
{
    const step_list_t *steps = &run->simulator->scenario->steps;
    return !run->simulator->settings.takes_requests && run->step == steps->steps + steps->count - 1;
}

static step_status_t run_spawn(step_run_t *run)
{
    const cJSON *words = json_member(run->step->json, "command");
    char **command = allocate((size_t)cJSON_GetArraySize(words) + 1, sizeof(char *));
    size_t count = 0;
    for (const cJSON *word = words->child; word; word = word->next)
        command[count++] = word->valuestring;
    char **variables = list_variables(json_member(run->step->json, "env"));

    // Else a design's player could pass the checks for a host that never opens its port.
    decks_give_way(run->simulator->decks);
    char *folder = step_path(run->step, "folder");
    launch_plan_t plan = {command, variables, folder ? folder : run->step->folder};
    bool started = hosts_spawn(run->simulator, step_text(run->step, "name"), &plan, &run->problem);
    if (!started && count == 1 && strchr(command[0], ' '))
        problem_append(&run->problem,
                       "; no shell splits \"command\", so give each word as an item");
    if (started && is_killed_at_once(run))
        step_note(run, "warning: no step follows, so the host is killed before it can fail; "
                       "add expect_exit, or a check of what it does");
    for (char **variable = variables; *variable; variable++)
        free(*variable);
    free(folder);
    free(variables);
    free(command);
    return started ? STEP_DONE : STEP_FAILED;
}

// A host on the wall clock runs in real time whatever the rig's does, so these steps wait by that.
typedef struct {
    spawned_t *host;
    loop_t *loop;
    struct event *timer;
    nanos_t time_left; // after this lap
    bool expired;
    uint64_t searched; // how much of the output holds no start of the text
    line_wait_t lines;
} check_state_t;

// The time is counted in short laps, so that a stop of this process uses up one of them at most.
static void start_lap(check_state_t *state)
{
    nanos_t lap = earlier(state->time_left, LAP);
    state->time_left -= lap;
    evtimer_add(state->timer, &(struct timeval){.tv_usec = (long)(lap / MICROSECONDS(1))});
}

static void on_lap(evutil_socket_t none, short what, void *context)
{
    (void)none, (void)what;
    check_state_t *state = context;
    loop_t *loop = state->loop;
    if (state->time_left > 0) {
        start_lap(state);
        return;
    }
    state->expired = true;
    loop_catch_up(loop);
    loop_settle(loop);
}

static nanos_t patience(const step_run_t *run)
{
    return step_duration(run->step, "within", DEFAULT_PATIENCE);
}

// Returns the host, or NULL if there is none.
static spawned_t *begin_check(step_run_t *run)
{
    check_state_t *state = run->state;
    if (run->first)
        state->host = hosts_find(run->simulator, step_text(run->step, "name"), &run->problem);
    if (run->first && state->host)
        spawned_hold(state->host);
    if (run->simulator->scenario->virtual_hosts) {
        state->expired = step_wait_until(run, run->started + patience(run)) == STEP_DONE;
    } else if (run->first && state->host) {
        state->loop = run->simulator->loop;
        state->timer = evtimer_new(loop_base(state->loop), on_lap, state);
        state->time_left = patience(run);
        start_lap(state);
    }
    if (state->host && (run->first || state->expired))
        spawned_look(state->host);
    return state->host;
}

static void finish_check(step_run_t *run)
{
    check_state_t *state = run->state;
    if (!state->host)
        return;
    spawned_drop(state->host);
    if (state->timer)
        event_free(state->timer);
}

static bool check_output(const step_t *step, const scenario_t *scenario, problem_t *problem)
{
    (void)scenario;
    return step_text(step, "text")[0] ||
           problem_set(problem,
                       "\"text\" is empty, so it checks nothing; give what the host prints");
}

static step_status_t run_expect_output(step_run_t *run)
{
    check_state_t *state = run->state;
    spawned_t *host = begin_check(run);
    const char *text = step_text(run->step, "text");
    if (!host)
        return STEP_FAILED;
    if (host_output_take(&host->printed, text, &state->searched))
        return STEP_DONE;
    if (!host->ended && !state->expired)
        return STEP_WAITING;
    if (!host->ended)
        return step_fail(run, "the host did not print \"%.200s\" within %s", text,
                         duration_format(patience(run)).text);
    buffer_t ending = {0};
    spawned_append_state(host, &ending);
    step_fail(run, "the host %s without printing \"%.200s\"", buffer_text(&ending), text);
    buffer_free(&ending);
    return STEP_FAILED;
}

static step_status_t run_expect_exit(step_run_t *run)
{
    check_state_t *state = run->state;
    spawned_t *host = begin_check(run);
    if (!host)
        return STEP_FAILED;
    if (!host->ended && !state->expired)
        return STEP_WAITING;
    if (!host->ended)
        return step_fail(run, "the host did not exit within %s",
                         duration_format(patience(run)).text);
    long long expected = step_integer(run->step, "status", 0);
    if (host->ending.status == expected) {
        host->accepted = true;
        return step_await_clear_lines(run, &state->lines);
    }
    buffer_t ending = {0};
    spawned_append_state(host, &ending);
    step_fail(run, "the host %s; expected status %lld", buffer_text(&ending), expected);
    buffer_free(&ending);
    return STEP_FAILED;
}

static const char *const signal_names[] = {"INT",  "TERM", "KILL", "HUP", "USR1",
                                           "USR2", "STOP", "CONT", NULL};
static const int signal_numbers[] = {SIGINT,  SIGTERM, SIGKILL, SIGHUP,
                                     SIGUSR1, SIGUSR2, SIGSTOP, SIGCONT};

static step_status_t run_signal(step_run_t *run)
{
    spawned_t *host = hosts_find(run->simulator, step_text(run->step, "name"), &run->problem);
    if (!host)
        return STEP_FAILED;
    spawned_look(host);
    if (host->ended)
        return step_fail(run, "the host has already ended");
    spawned_signal(host, signal_numbers[step_choice(run->step, "signal", 0)]);
    return STEP_DONE;
}

#define HOST_FIELD                                                                                 \
    {                                                                                              \
        "name", FIELD_TEXT, false, "which host, where there are several; default the newest"       \
    }
#define PATIENCE_FIELD                                                                             \
    {                                                                                              \
        "within", FIELD_DURATION, false, "how long to wait, on the host's clock; default 10s"      \
    }

static const field_t spawn_fields[] = {
    {"command", FIELD_WORDS, true, "the program and its arguments; no shell reads them"},
    {"name", FIELD_TEXT, false, "a name for this host, where there are several"},
    {"env", FIELD_OBJECT, false, "environment variables to add"},
    {"folder", FIELD_PATH, false, "where it starts; by default, the scenario's folder"},
    {0},
};

static const field_t output_fields[] = {
    {"text", FIELD_TEXT, true, "what it prints, on either stream, after the last text matched"},
    PATIENCE_FIELD,
    HOST_FIELD,
    {0},
};

static const field_t exit_fields[] = {
    {"status", FIELD_INTEGER, false, "default 0; 128 + n for signal n", 0, 255},
    PATIENCE_FIELD,
    HOST_FIELD,
    {0},
};

static const field_t signal_fields[] = {
    {"signal", FIELD_CHOICE, true, "the signal, without its SIG", .choices = signal_names},
    HOST_FIELD,
    {0},
};

const step_kind_t spawn_steps[] = {
    {"spawn", "Starts a host program, as exec would, in the scenario's folder.", spawn_fields,
     NEEDS_HOST, .check = check_spawn, .run = run_spawn, .effect = STEP_PROMPTS},
    {"expect_output", "Waits for the host to print a text.", output_fields, NEEDS_HOST,
     sizeof(check_state_t), check_output, .run = run_expect_output, .finish = finish_check},
    {"expect_exit", "Waits for the host to end, and for its last bytes to arrive.", exit_fields,
     NEEDS_HOST, sizeof(check_state_t), .run = run_expect_exit, .finish = finish_check},
    {"signal", "Sends the host a signal.", signal_fields, NEEDS_HOST, .run = run_signal,
     .effect = STEP_PROMPTS},
    {0},
};
