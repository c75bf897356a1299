// Scenario files and control requests: read, and then played for a bounded while.
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/app/steps/all_steps.h"
#include "sim/scenario/player.h"
#include "sim/system/control/connection.h"
#include "tests/fuzz/targets.h"

enum { MOST_STEPS = 100, MOST_DEVICES = 8, MOST_TURNS = 40, LONGEST_COUNT = 4 };

// Nothing that the fuzzer writes may touch a file, start a program or take long.
static bool is_harmless(const cJSON *value)
{
    static const char *const outside[] = {"file", "command", "design", "storage", NULL};
    for (; value; value = value->next) {
        for (const char *const *key = outside; value->string && *key; key++) {
            if (strcmp(value->string, *key) == 0)
                return false;
        }
        for (const char *at = cJSON_GetStringValue(value); at && (at = strchr(at, '*')); at++) {
            if (strspn(at + 1, " 0123456789") > LONGEST_COUNT + 1)
                return false;
        }
        if (!is_harmless(value->child))
            return false;
    }
    return true;
}

typedef struct {
    waiter_t waiter;
    loop_t *loop;
    int steps;
} limit_t;

static void stop_at_deadline(waiter_t *waiter)
{
    loop_t *loop = ((limit_t *)waiter)->loop;
    if (rig_now(loop_rig(loop)) >= waiter->deadline)
        loop_stop(loop);
}

static void set_limit(limit_t *limit, loop_t *loop)
{
    *limit = (limit_t){{stop_at_deadline, SECONDS(10)}, loop};
    scheduler_add_waiter(loop_scheduler(loop), &limit->waiter);
}

static gate_t count_step(void *context, const step_t *step)
{
    (void)step;
    return ++((limit_t *)context)->steps > MOST_STEPS ? GATE_STOP : GATE_RUN;
}

static void stop_when_done(void *context, const player_outcome_t *outcome)
{
    require(!outcome->failed || strlen(outcome->problem) > 0);
    loop_stop(((limit_t *)context)->loop);
}

void fuzz_scenario(const uint8_t *data, size_t size)
{
    problem_t problem;
    scenario_t *scenario = scenario_parse("fuzzed.json", ".", data, size, all_steps, &problem);
    require(scenario || strncmp(problem.text, "fuzzed.json:", 12) == 0);
    if (!scenario || scenario->unit_count > MOST_DEVICES || !is_harmless(scenario->json.root)) {
        scenario_free(scenario);
        return;
    }
    simulator_t *simulator = fuzz_simulator(scenario);
    limit_t limit;
    set_limit(&limit, simulator->loop);
    player_settings_t settings = {true, &limit, count_step, NULL, stop_when_done};
    player_t *player = player_create(simulator, &scenario->steps, &settings);
    loop_run(simulator->loop);
    player_destroy(player);
    scheduler_remove_waiter(&simulator->scheduler, &limit.waiter);
    fuzz_simulator_destroy(simulator);
}

static bool every_line(const uint8_t *data, size_t size, bool (*holds)(const cJSON *value))
{
    bool all = true;
    for (const uint8_t *end; all && (end = memchr(data, '\n', size)); data = end + 1) {
        json_t json;
        problem_t problem;
        json_parse(&json, NULL, data, (size_t)(end - data), &problem);
        all = holds(json.root);
        json_free(&json);
        size -= (size_t)(end - data) + 1;
    }
    return all;
}

static bool is_reply_or_event(const cJSON *line)
{
    return cJSON_IsBool(json_member(line, "ok")) || json_member(line, "event");
}

void fuzz_control(const uint8_t *data, size_t size)
{
    buffer_t requests = {0};
    buffer_append(&requests, data, size);
    buffer_append_text(&requests, "\n");
    if (!every_line(requests.data, requests.size, is_harmless)) {
        buffer_free(&requests);
        return;
    }
    simulator_t *simulator = fuzz_simulator(
        fuzz_rig("{\"devices\": [{\"id\": \"bus\", \"type\": \"cy7151\"}, {\"id\": \"nkk\", "
                 "\"type\": \"cl04fl\", \"skip_boot\": true}]}"));
    limit_t limit;
    set_limit(&limit, simulator->loop);
    int ends[2];
    require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    connection_t *connection = NULL;
    connection_open(&connection, simulator, ends[1]);
    require(write(ends[0], requests.data, requests.size) > 0);
    shutdown(ends[0], SHUT_WR);
    for (int turn = 0; turn < MOST_TURNS && connection; turn++)
        event_base_loop(loop_base(simulator->loop), EVLOOP_NONBLOCK | EVLOOP_ONCE);
    connection_close(connection);

    static uint8_t replies[65536];
    ssize_t received = read(ends[0], replies, sizeof replies);
    require(received <= 0 || every_line(replies, (size_t)received, is_reply_or_event));
    close(ends[0]);
    scheduler_remove_waiter(&simulator->scheduler, &limit.waiter);
    fuzz_simulator_destroy(simulator);
    buffer_free(&requests);
}
