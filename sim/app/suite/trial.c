#include "sim/app/suite/trial.h"

#include <stdlib.h>
#include <string.h>

#include "sim/app/board/board.h"
#include "sim/app/steps/all_steps.h"
#include "sim/app/suite/artifacts.h"
#include "sim/app/suite/roster.h"
#include "sim/app/trace/trace.h"
#include "sim/base/process/wall_clock.h"
#include "sim/scenario/verdict.h"
#include "sim/system/connect/connect.h"

enum { SKIPS_LISTED = 20 };

typedef struct {
    const bench_t *bench;
    simulator_t *simulator;
    artifacts_t *artifacts; // or NULL
    const step_t *failed_step;
    const step_t *skips_listed[SKIPS_LISTED];
    bool checked_something;
    result_t result;
} trial_t;

// A step in a repeat is listed once.
static void note_fate(trial_t *trial, const step_t *step, board_step_t fate)
{
    bool skipped = fate == BOARD_STEP_SKIPPED;
    trial->result.steps_skipped += skipped;
    for (size_t i = 0; i < SKIPS_LISTED && trial->skips_listed[i] != step; i++) {
        if (trial->skips_listed[i])
            continue;
        trial->skips_listed[i] = step;
        buffer_printf(&trial->result.notes, "%s:%zu: %s %s, which cannot apply to a board\n",
                      step->document->name, json_line(step->document, step->json),
                      skipped ? "skipped" : "used the model for", step->kind->name);
        return;
    }
}

static gate_t gate_for_boards(void *context, const step_t *step)
{
    trial_t *trial = context;
    board_step_t fate;
    gate_t gate = board_gate(trial->simulator, step, &fate);
    if (fate != BOARD_STEP_APPLIES)
        note_fate(trial, step, fate);
    return gate;
}

static void on_step_done(void *context, const step_run_t *run)
{
    trial_t *trial = context;
    trial->checked_something |= step_is_check(run->step) || step_is(run->step, "send_image");
    if (trial->bench->observer)
        trial->bench->observer->step_done(trial->bench->context, run);
}

static void on_note(void *context, const char *text)
{
    buffer_printf(&((trial_t *)context)->result.notes, "%s\n", text);
}

static void on_done(void *context, const player_outcome_t *outcome)
{
    trial_t *trial = context;
    const step_t *step = outcome->step;
    if (outcome->failed) {
        result_set(&trial->result, VERDICT_FAILED, "%s", outcome->problem);
        trial->failed_step = step->document->name ? step : NULL;
    } else if (outcome->stopped) {
        result_set(&trial->result, VERDICT_SKIPPED, "%s:%zu: stopped at %s", step->document->name,
                   json_line(step->document, step->json), step->kind->name);
    }
    loop_stop(trial->simulator->loop);
}

static void on_wake(evutil_socket_t socket, short what, void *context)
{
    (void)socket;
    trial_t *trial = context;
    if (what & EV_READ) {
        result_set(&trial->result, VERDICT_FAILED, "%s: interrupted",
                   trial->simulator->scenario->json.name);
        loop_stop(trial->simulator->loop);
    } else if (trial->bench->tick) {
        trial->bench->tick(trial->bench->context);
    }
}

static void play(trial_t *trial)
{
    simulator_t *simulator = trial->simulator;
    const bench_t *bench = trial->bench;
    bool has_boards = bench->settings->boards.count > 0;
    struct event *wake = event_new(loop_base(simulator->loop), bench->stop_socket,
                                   EV_READ | EV_PERSIST, on_wake, trial);
    event_add(wake, bench->tick ? &(struct timeval){.tv_sec = 1} : NULL);
    player_settings_t settings = {
        .drives_clock = true,
        .context = trial,
        .gate = has_boards ? gate_for_boards : NULL,
        .step_done = on_step_done,
        .done = on_done,
        .note = on_note,
    };
    player_t *player = player_create(simulator, &simulator->scenario->steps, &settings);
    loop_run(simulator->loop);
    player_destroy(player);
    trial->result.virtual_time = rig_now(simulator->rig);
    bool cut_short = board_failure(simulator) || board_refusal(simulator);
    if (simulator->scenario->strict && trial->result.verdict == VERDICT_PASSED && !cut_short &&
        (!has_boards || simulator->has_own_host)) {
        verdict_begin_finishing(simulator, on_done, trial);
        loop_run(simulator->loop);
    }
    event_free(wake);
    if (trial->result.verdict == VERDICT_PASSED)
        board_conclude(simulator, &trial->result.notes);
}

static void judge(trial_t *trial)
{
    simulator_t *simulator = trial->simulator;
    result_t *result = &trial->result;
    problem_t problem;
    if (board_refusal(simulator) && result->verdict != VERDICT_FAILED)
        result_set(result, VERDICT_SKIPPED, "%s", board_refusal(simulator));
    if (board_failure(simulator))
        result_set(result, VERDICT_FAILED, "%s", board_failure(simulator));
    if (result->verdict == VERDICT_PASSED && !verdict_is_clean(simulator, &problem))
        result_set(result, VERDICT_FAILED, "%s", problem.text);
    if (result->verdict == VERDICT_PASSED && result->steps_skipped > 0 && !trial->checked_something)
        result_set(result, VERDICT_SKIPPED, "none of its checks can apply to a board");
    if (result->verdict != VERDICT_FAILED)
        return;
    verdict_explain(simulator, trial->failed_step, &result->reason);
    if (trial->artifacts)
        artifacts_save(trial->artifacts, result);
}

static bool attach_boards(simulator_t *simulator, const word_list_t *boards, problem_t *problem)
{
    for (size_t i = 0; i < boards->count; i++) {
        int unit = roster_board_unit(simulator->scenario, boards->items[i]);
        if (unit >= 0 && !board_attach(simulator, rig_unit(simulator->rig, (size_t)unit),
                                       strchr(boards->items[i], '=') + 1, problem))
            return false;
    }
    return true;
}

static bool start(trial_t *trial, const scenario_t *scenario, problem_t *problem)
{
    const suite_settings_t *settings = trial->bench->settings;
    const observer_t *observer = trial->bench->observer;
    simulator_settings_t wanted = {
        .artifacts = trial->artifacts ? artifacts_folder(trial->artifacts)
                     : observer       ? observer->pictures
                                      : NULL,
        .outputs = trial->bench->outputs,
        .goldens = settings->update ? &trial->result.goldens : NULL,
    };
    simulator_t *simulator = trial->simulator = simulator_create(scenario, &wanted, problem);
    if (!simulator || !simulator_open_loop(simulator, problem) ||
        !attach_boards(simulator, &settings->boards, problem))
        return false;
    if (settings->latency != NEVER)
        simulator->latency = settings->latency;
    for (size_t i = 0; i < settings->traces.count; i++) {
        if (!trace_attach(simulator, settings->traces.items[i], settings->tap, problem))
            return false;
    }
    if (trial->artifacts)
        artifacts_watch(trial->artifacts, simulator->rig);
    if (trial->bench->coverage)
        coverage_watch(trial->bench->coverage, simulator->rig);
    return simulator_start(simulator, problem);
}

static bool lacks_the_boards(const scenario_t *scenario, const word_list_t *boards)
{
    for (size_t i = 0; i < boards->count; i++) {
        if (roster_board_unit(scenario, boards->items[i]) >= 0)
            return false;
    }
    return boards->count > 0;
}

static void run_scenario(trial_t *trial, scenario_t *scenario)
{
    const suite_settings_t *settings = trial->bench->settings;
    scenario_override(scenario, settings->timing, settings->strict);
    // A real board keeps real time.
    scenario_choose_host_clock(scenario,
                               settings->boards.count > 0 ? HOST_CLOCK_WALL : settings->host_clock);
    if (lacks_the_boards(scenario, &settings->boards)) {
        result_set(&trial->result, VERDICT_SKIPPED, "it has no device that --port names");
        return;
    }
    problem_t problem;
    if (!start(trial, scenario, &problem)) {
        result_set(&trial->result, VERDICT_BROKEN, "%s: %s", scenario->json.name, problem.text);
        return;
    }
    char *obstacle = settings->boards.count > 0
                         ? board_skip_reason(trial->simulator, settings->overwrite_storage)
                         : NULL;
    if (obstacle) {
        result_set(&trial->result, VERDICT_SKIPPED, "%s", obstacle);
        free(obstacle);
        return;
    }
    board_prepare(trial->simulator);
    const bench_t *bench = trial->bench;
    if (bench->observer)
        bench->observer->begin(bench->context, trial->simulator);
    play(trial);
    judge(trial);
    if (bench->observer)
        bench->observer->end(bench->context, trial->failed_step, &trial->result.observations);
}

result_t trial_run(const bench_t *bench, entry_t *entry)
{
    nanos_t began = wall_now();
    trial_t trial = {bench};
    if (bench->settings->artifacts)
        trial.artifacts = artifacts_create(bench->settings->artifacts, entry->path, bench->outputs);
    problem_t problem;
    scenario_t *scenario = entry->scenario;
    if (!scenario)
        scenario = bench->observer ? bench->observer->load(bench->context, entry, &problem)
                                   : scenario_load(entry->path, all_steps, &problem);
    entry->scenario = NULL;
    if (scenario)
        run_scenario(&trial, scenario);
    else
        result_set(&trial.result, VERDICT_BROKEN, "%s", problem.text);
    simulator_destroy(trial.simulator);
    if (outputs_take_loss(bench->outputs, &problem))
        result_set(&trial.result, VERDICT_BROKEN, "%s", problem.text);
    artifacts_destroy(trial.artifacts);
    scenario_free(scenario);
    trial.result.wall_time = wall_now() - began;
    return trial.result;
}
