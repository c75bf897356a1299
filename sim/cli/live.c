#include "sim/cli/live.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/signals.h"
#include "sim/base/text.h"
#include "sim/board/board.h"
#include "sim/cli/streams.h"
#include "sim/control/control.h"
#include "sim/demo/demo.h"
#include "sim/listen/listen.h"
#include "sim/reload/design_watch.h"
#include "sim/scenario/preflight.h"
#include "sim/scenario/screen_history.h"
#include "sim/scenario/verdict.h"
#include "sim/trace/trace.h"
#include "ui/glue/serve.h"

const cli_option_t live_options[] = {
    {"headless", 0, NULL, "Open no window"},
    {"dir", 0, "DIR",
     "Where the ports and the control socket go. For run, the default is "
     "$OLEDSIM_DIR, else $XDG_RUNTIME_DIR/oledsim, else /tmp/oledsim-$UID"},
    {"timing", 0, "wire|instant", "Whether bytes and processing take their real time"},
    {"speed", 0, "X", "Run the clock X times as fast as real time"},
    {"state", 0, "DIR", "Keep each device's storage in DIR/<id>.db"},
    {"fit", 0, NULL, "Scale a design's pictures to the screens"},
    {"trace", 0, "FILE", "Write decoded traffic: text, .jsonl or .vcd; - for the terminal"},
    {"record", 0, "FILE", "Write the run as a scenario that oledsim test can replay"},
    {"strict", 0, NULL, "Exit with status 1 if there was any unexpected diagnostic"},
    {"mirror", 0, "ID=PORT",
     "Pass the host through to a real board, and compare the model with it"},
    {"listen", 0, "ID=[HOST:]PORT",
     "Serve a device over RFC 2217, on loopback unless HOST is "
     "given; ID=raw:[HOST:]PORT for plain TCP"},
    {0},
};

static bool apply_overrides(const cli_arguments_t *arguments, scenario_t *scenario,
                            problem_t *problem)
{
    const char *timing = cli_value(arguments, "timing");
    if (timing && strcasecmp(timing, "wire") != 0 && strcasecmp(timing, "instant") != 0)
        return problem_set(problem, "--timing %s: use wire or instant", timing);
    if (timing)
        scenario->wire_timing = strcasecmp(timing, "wire") == 0;
    scenario->strict |= cli_flag(arguments, "strict");
    for (size_t i = 0; i < scenario->unit_count; i++)
        scenario->units[i].fit |= cli_flag(arguments, "fit");
    return true;
}

static bool set_speed(const live_t *live, problem_t *problem)
{
    const char *text = cli_value(live->arguments, "speed");
    char *end = NULL;
    double speed = text ? strtod(text, &end) : 1;
    if ((text && *end != 0 && strcmp(end, "x") != 0) ||
        !(speed >= LOOP_MIN_SPEED && speed <= LOOP_MAX_SPEED))
        return problem_set(problem, "--speed %s: give a number from %g to %g", text, LOOP_MIN_SPEED,
                           LOOP_MAX_SPEED);
    loop_set_speed(live->simulator->loop, speed);
    return true;
}

static bool open_ports(const live_t *live, problem_t *problem)
{
    const char *dir = cli_value(live->arguments, "dir");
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
    simulator_attach(live->simulator, listener, end_listener);
    buffer_printf(&live->urls, "%s %s\n", unit_spec(unit)->id, listener_url(listener));
    return true;
}

static bool attach_mirror(live_t *live, unit_t *unit, const char *port, problem_t *problem)
{
    return mirror_attach(live->simulator, unit, port, problem);
}

// Handles each ID=VALUE that was given for an option.
static bool attach_each(live_t *live, const char *option,
                        bool (*attach)(live_t *, unit_t *, const char *, problem_t *),
                        problem_t *problem)
{
    const char *text = NULL, *value = NULL;
    for (size_t i = 0, index = 0; (text = cli_nth_value(live->arguments, option + 2, i)); i++) {
        if (!scenario_find_assignment(live->scenario, option, text, &index, &value, problem) ||
            !attach(live, rig_unit(live->simulator->rig, index), value, problem))
            return false;
    }
    return true;
}

static bool attach_observers(live_t *live, problem_t *problem)
{
    const char *path = NULL, *record = cli_value(live->arguments, "record");
    for (size_t i = 0; (path = cli_nth_value(live->arguments, "trace", i)); i++) {
        if (!trace_attach(live->simulator, path, live->hosting, problem))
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
        simulator_attach(simulator, event, end_signal);
    }
}

static void report_failure(const live_t *live, const char *problem, const step_t *step)
{
    buffer_t more = {0};
    verdict_explain(live->simulator, step, &more);
    notice("%s", problem);
    text_print(stderr, "%s", buffer_text(&more));
    buffer_free(&more);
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
    if (!set_speed(live, problem) || !open_ports(live, problem) ||
        !attach_each(live, "--mirror", attach_mirror, problem) ||
        !attach_each(live, "--listen", attach_listener, problem) ||
        !attach_observers(live, problem) || !simulator_start(simulator, problem))
        return false;
    if (live->is_demo && !live->hosting)
        demo_host_attach(simulator);
    if (!control_attach(simulator, problem))
        return false;
    design_watch_attach(simulator);
    player_settings_t settings = {.context = live, .done = on_steps_done, .note = on_note};
    live->player = player_create(simulator, &live->scenario->steps, &settings);
    simulator_attach(simulator, live->player, end_player);
    if (live->scenario->version > 1)
        screen_history_keep_all(simulator);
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
    if (!apply_overrides(live->arguments, live->scenario, problem))
        return false;
    live->outputs = outputs_create();
    simulator_settings_t settings = {
        .live = true, .outputs = live->outputs, .state_dir = cli_value(live->arguments, "state")};
    live->simulator = simulator_create(live->scenario, &settings, problem);
    if (live->simulator && assemble(live, problem))
        return true;
    stop(live);
    return false;
}

bool live_open(live_t *live, const char *rig, problem_t *problem)
{
    streams_stop_waiting_for_errors();
    live->is_demo = !rig;
    live->scenario = rig ? scenario_load_rig(rig, problem) : demo_load(problem);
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
    text_print(stdout, "%scontrol %s/" CONTROL_SOCKET_NAME "\nready\n", buffer_text(&live->urls),
               ports_dir(simulator->ports));
    fflush(stdout);
}

void live_serve(live_t *live)
{
    problem_t problem;
    if (!cli_flag(live->arguments, "headless")) {
        if (window_serve(live, &problem))
            return;
        notice("%s; carrying on headless", problem.text);
    }
    live_announce(live);
    loop_run(live->simulator->loop);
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
    bool real = cli_flag(live->arguments, "mirror");
    if (!real)
        loop_release_wall_clock(loop);
    player_drive_clock(live->player);
    live->awaiting_steps = true;
    loop_run(loop);
    live->awaiting_steps = false;
    if (!real)
        loop_hold_wall_clock(loop);
}

void live_finish(live_t *live, bool all_checks)
{
    if (all_checks && live->player && player_check_ahead(live->player))
        play_remaining_steps(live);
    loop_t *loop = live->simulator->loop;
    bool jumps = live->hosting && !cli_flag(live->arguments, "mirror");
    if (jumps)
        loop_release_wall_clock(loop);
    verdict_begin_finishing(live->simulator, on_finished, live);
    loop_run(loop);
    if (jumps)
        loop_hold_wall_clock(loop);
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

int live_close(live_t *live)
{
    int status = live->simulator ? judge(live) : EXIT_BAD_INPUT;
    stop(live);
    scenario_free(live->scenario);
    return live->result_lost ? EXIT_BAD_INPUT : status;
}
