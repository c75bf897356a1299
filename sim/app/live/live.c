#include "sim/app/live/live.h"

#include <stdlib.h>

#include "sim/app/board/board.h"
#include "sim/app/reload/design_watch.h"
#include "sim/app/steps/all_steps.h"
#include "sim/app/trace/trace.h"
#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/base/process/terminal.h"
#include "sim/base/text.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/resources.h"
#include "sim/scenario/preflight.h"
#include "sim/scenario/verdict.h"
#include "sim/system/control/control.h"
#include "sim/system/tcp/listen.h"

static void apply_overrides(const live_settings_t *settings, scenario_t *scenario)
{
    scenario_override(scenario, settings->timing, settings->strict);
    scenario_choose_host_clock(scenario, settings->host_clock);
    for (size_t i = 0; i < scenario->unit_count; i++)
        scenario->units[i].fit = settings->fit ? settings->fit : scenario->units[i].fit;
}

static bool open_ports(const live_t *live, problem_t *problem)
{
    const char *dir = live->settings->dir;
    char *fallback = dir || live->hosting ? NULL : ports_default_dir();
    bool opened = simulator_open_ports(live->simulator, dir ? dir : fallback, problem);
    free(fallback);
    return opened;
}

static void end_listener(void *listener)
{
    listener_close(listener);
}

static bool attach_listener(live_t *live, unit_t *unit, const char *address, problem_t *problem)
{
    listener_t *listener = listener_open(live->simulator->loop, unit, address, problem);
    if (!listener)
        return false;
    simulator_own(live->simulator, listener, end_listener);
    buffer_printf(&live->urls, "%s %s\n", unit_spec(unit)->id, listener_url(listener));
    return true;
}

static bool attach_mirror(live_t *live, unit_t *unit, const char *port, problem_t *problem)
{
    if (live->scenario->virtual_hosts)
        return problem_set(problem, "--mirror: a real board keeps real time, so its host must too; "
                                    "give --host-clock wall");
    return mirror_attach(live->simulator, unit, port, problem);
}

// Handles each ID=VALUE that was given for an option.
static bool attach_each(live_t *live, const char *option, const word_list_t *given,
                        bool (*attach)(live_t *, unit_t *, const char *, problem_t *),
                        problem_t *problem)
{
    const char *value = NULL;
    for (size_t i = 0, index = 0; i < given->count; i++) {
        if (!scenario_find_assignment(live->scenario, option, given->items[i], &index, &value,
                                      problem) ||
            !attach(live, rig_unit(live->simulator->rig, index), value, problem))
            return false;
    }
    return true;
}

static bool attach_observers(live_t *live, problem_t *problem)
{
    const word_list_t *traces = &live->settings->traces;
    const char *record = live->settings->record;
    for (size_t i = 0; i < traces->count; i++) {
        if (!trace_attach(live->simulator, traces->items[i], live->hosting, problem))
            return false;
    }
    return !record || recorder_attach(live->simulator, record, problem);
}

static void on_signal(evutil_socket_t number, short what, void *loop)
{
    (void)number, (void)what;
    loop_catch_up(loop);
    loop_stop(loop);
}

static void end_signal(void *event)
{
    event_free(event);
}

static void stop_on_signals(simulator_t *simulator)
{
    int numbers[MOST_STOP_SIGNALS];
    for (size_t i = 0, count = stop_signals_list(numbers); i < count; i++) {
        struct event *event =
            evsignal_new(loop_base(simulator->loop), numbers[i], on_signal, simulator->loop);
        event_add(event, NULL);
        simulator_own(simulator, event, end_signal);
    }
}

static void report_failure(const live_t *live, const char *problem, const step_t *step)
{
    buffer_t report = {0};
    verdict_report(live->simulator, problem, step, &report);
    notice("%s", buffer_text(&report));
    buffer_free(&report);
}

static void on_steps_done(void *context, const player_outcome_t *outcome)
{
    live_t *live = context;
    live->player = NULL;
    if (live->awaiting_steps)
        loop_stop(live->simulator->loop);
    if (!outcome->failed)
        return;
    live->steps_failed = true;
    report_failure(live, outcome->problem, outcome->step);
    if (live->on_failure)
        live->on_failure(live->failure_context, outcome->problem);
}

static void on_note(void *context, const char *text)
{
    (void)context;
    notice("%s", text);
}

static void end_player(void *player)
{
    player_destroy(player);
}

// The folder is taken before any file is written, so a second simulator spoils nothing.
static bool assemble(live_t *live, problem_t *problem)
{
    simulator_t *simulator = live->simulator;
    if (live->hosting)
        stop_signals_hold();
    else
        stop_on_signals(simulator);
    scheduler_set_speed(&simulator->scheduler, live->settings->speed);
    scheduler_hold_pace(&simulator->scheduler);
    if (!open_ports(live, problem) ||
        !attach_each(live, "--mirror", &live->settings->mirrors, attach_mirror, problem) ||
        !attach_each(live, "--listen", &live->settings->listeners, attach_listener, problem) ||
        !attach_observers(live, problem) || !simulator_start(simulator, problem))
        return false;
    if (!control_attach(simulator, problem))
        return false;
    design_watch_attach(simulator);
    player_settings_t settings = {.context = live, .done = on_steps_done, .note = on_note};
    live->player = player_create(simulator, &live->scenario->steps, &settings);
    simulator_own(simulator, live->player, end_player);
    return true;
}

// The handlers go before the ports do, so signals are held, and stay so for the caller to release.
static void stop(live_t *live)
{
    stop_signals_hold();
    simulator_destroy(live->simulator);
    problem_t already_told;
    live->result_lost |= live->outputs && outputs_take_loss(live->outputs, &already_told);
    outputs_destroy(live->outputs);
    live->outputs = NULL;
    live->simulator = NULL;
    live->player = NULL;
    buffer_free(&live->urls);
}

static bool start(live_t *live, problem_t *problem)
{
    apply_overrides(live->settings, live->scenario);
    live->outputs = outputs_create();
    simulator_settings_t settings = {.keeps_storage = true,
                                     .attended = true,
                                     .takes_requests = true,
                                     .hosts_program = live->hosting,
                                     .endless = true,
                                     .outputs = live->outputs,
                                     .state_dir = live->settings->state_dir};
    live->simulator = simulator_create(live->scenario, &settings, problem);
    if (live->simulator && simulator_open_loop(live->simulator, problem) && assemble(live, problem))
        return true;
    stop(live);
    return false;
}

static scenario_t *demo_load(problem_t *problem)
{
    char *path = resource_data("demo/rig.json");
    scenario_t *scenario = NULL;
    if (path_exists(path))
        scenario = scenario_load(path, all_steps, problem);
    else
        problem_set(problem,
                    "%s: the demo is missing; install oledsim again, or name a rig, as in "
                    "\"oledsim run cl04fl\"",
                    path);
    free(path);
    return scenario;
}

scenario_t *live_load_rig(const char *rig, problem_t *problem)
{
    return rig ? scenario_load_rig(rig, all_steps, problem) : demo_load(problem);
}

bool live_open(live_t *live, const char *rig, problem_t *problem)
{
    live->is_demo = !rig;
    live->scenario = live_load_rig(rig, problem);
    // A hosted program may yet write the pictures that the steps name.
    if (live->scenario &&
        (live->hosting || preflight_pictures(live->scenario, false, NULL, problem)) &&
        start(live, problem))
        return true;
    scenario_free(live->scenario);
    live->scenario = NULL;
    return false;
}

bool live_replace(live_t *live, scenario_t *scenario, problem_t *problem)
{
    if (live->hosting) {
        scenario_free(scenario);
        return problem_set(problem, "a program is using these ports; end it to load another rig");
    }
    scenario_t *old = live->scenario;
    bool was_demo = live->is_demo;
    stop(live);
    live->scenario = scenario;
    live->is_demo = false;
    bool replaced = start(live, problem);
    scenario_free(replaced ? old : scenario);
    if (!replaced) {
        live->scenario = old;
        live->is_demo = was_demo;
        problem_t second;
        if (!start(live, &second))
            problem_report(&second);
    }
    stop_signals_release();
    return replaced;
}

void live_announce(const live_t *live)
{
    if (live->hosting) {
        text_print(stderr, "%s", buffer_text(&live->urls));
        return;
    }
    const simulator_t *simulator = live->simulator;
    for (size_t i = 0; i < rig_unit_count(simulator->rig); i++) {
        const unit_t *unit = rig_unit(simulator->rig, i);
        text_print(stdout, "%s %s\n", unit_spec(unit)->id, ports_path(simulator->ports, unit));
    }
    text_print(stdout, "%scontrol %s\nready\n", buffer_text(&live->urls),
               control_address(simulator));
    fflush(stdout);
}

static void on_finished(void *context, const player_outcome_t *outcome)
{
    live_t *live = context;
    live->finished = !outcome->failed;
    loop_stop(live->simulator->loop);
}

static void play_remaining_steps(live_t *live)
{
    loop_t *loop = live->simulator->loop;
    bool real = live->settings->mirrors.count > 0;
    if (!real)
        scheduler_release_pace(loop_scheduler(loop));
    player_drive_clock(live->player);
    live->awaiting_steps = true;
    loop_run(loop);
    live->awaiting_steps = false;
    if (!real)
        scheduler_hold_pace(loop_scheduler(loop));
}

void live_finish(live_t *live, bool all_checks)
{
    if (all_checks && live->player && player_check_ahead(live->player))
        play_remaining_steps(live);
    loop_t *loop = live->simulator->loop;
    bool jumps = live->hosting && live->settings->mirrors.count == 0;
    if (jumps)
        scheduler_release_pace(loop_scheduler(loop));
    verdict_begin_finishing(live->simulator, on_finished, live);
    loop_run(loop);
    if (jumps)
        scheduler_hold_pace(loop_scheduler(loop));
}

static void report_repeats(const diagnostics_t *diagnostics)
{
    for (size_t i = 0; i < diagnostics_count(diagnostics); i++) {
        const diagnostic_t *diagnostic = diagnostics_at(diagnostics, i);
        if (diagnostic->count > 1)
            notice("%s: %s came %llu times in all; the last: %s", unit_spec(diagnostic->unit)->id,
                   diagnostic->code, (unsigned long long)diagnostic->count, diagnostic->latest);
    }
}

// Ending a demo early is no failure, but a run that was to be judged must have been judged whole.
static bool is_whole(const live_t *live)
{
    const step_t *check = live->player ? player_check_ahead(live->player) : NULL;
    bool judged = live->scenario->strict || live->hosting;
    if (check)
        notice("%s:%zu: the run ended before this %s was met", check->document->name,
               json_line(check->document, check->json), check->kind->name);
    else if (live->scenario->strict && !live->finished)
        notice("the run ended before the devices had finished, so strict cannot pass it");
    return !judged || (!check && (live->finished || !live->scenario->strict));
}

static int judge(const live_t *live)
{
    problem_t problem;
    report_repeats(live->simulator->diagnostics);
    bool whole = is_whole(live), clean = verdict_is_clean(live->simulator, &problem);
    if (!clean)
        report_failure(live, problem.text, NULL);
    return whole && clean && !live->steps_failed ? 0 : EXIT_CHECK_FAILED;
}

static bool flush_storage(const rig_t *rig)
{
    problem_t problem;
    bool flushed = true;
    for (size_t i = 0; i < rig_unit_count(rig); i++) {
        if (!store_flush(unit_store(rig_unit(rig, i)), &problem)) {
            problem_report(&problem);
            flushed = false;
        }
    }
    return flushed;
}

int live_close(live_t *live)
{
    int status = live->simulator ? judge(live) : EXIT_BAD_INPUT;
    live->result_lost |= live->simulator && !flush_storage(live->simulator->rig);
    stop(live);
    scenario_free(live->scenario);
    return live->result_lost ? EXIT_BAD_INPUT : status;
}
