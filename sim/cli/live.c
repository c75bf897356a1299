#include "sim/cli/live.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/base/signals.h"
#include "sim/base/text.h"
#include "sim/board/board.h"
#include "sim/cli/streams.h"
#include "sim/cli/window/design_watch.h"
#include "sim/cli/window/window.h"
#include "sim/control/control.h"
#include "sim/demo/demo.h"
#include "sim/listen/listen.h"
#include "sim/scenario/player.h"
#include "sim/scenario/preflight.h"
#include "sim/trace/trace.h"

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

static void on_steps_done(void *context, const player_outcome_t *outcome)
{
    live_t *live = context;
    if (!outcome->failed)
        return;
    live->steps_failed = true;
    int unit = outcome->step->unit;
    buffer_t more = {0};
    journal_append_recent(live->simulator->journal,
                          unit < 0 ? NULL : rig_unit(live->simulator->rig, (size_t)unit), &more);
    notice("%s", outcome->problem);
    text_print(stderr, "%s", buffer_text(&more));
    buffer_free(&more);
    if (live->on_failure)
        live->on_failure(live->failure_context, outcome->problem);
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
    player_settings_t settings = {.context = live, .done = on_steps_done};
    simulator_attach(simulator, player_create(simulator, &live->scenario->steps, &settings),
                     end_player);
    return true;
}

// The handlers go before the ports do, so signals are held, and stay so for the caller to release.
static void stop(live_t *live)
{
    stop_signals_hold();
    simulator_destroy(live->simulator);
    live->simulator = NULL;
    buffer_free(&live->urls);
}

static bool start(live_t *live, problem_t *problem)
{
    if (!apply_overrides(live->arguments, live->scenario, problem))
        return false;
    simulator_settings_t settings = {.live = true,
                                     .state_dir = cli_value(live->arguments, "state")};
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

static void report_repeats(const journal_t *journal)
{
    for (size_t i = 0; i < journal_diagnostic_count(journal); i++) {
        const diagnostic_t *diagnostic = journal_diagnostic(journal, i);
        if (diagnostic->count > 1)
            notice("%s: %s came %llu times in all", unit_spec(diagnostic->unit)->id,
                   diagnostic->code, (unsigned long long)diagnostic->count);
    }
}

int live_close(live_t *live)
{
    int status = live->simulator ? 0 : EXIT_BAD_INPUT;
    if (live->simulator) {
        problem_t problem;
        report_repeats(live->simulator->journal);
        bool clean = !live->scenario->strict || simulator_check_strict(live->simulator, &problem);
        if (!clean)
            notice("%s", problem.text);
        if (!clean || live->steps_failed)
            status = EXIT_CHECK_FAILED;
    }
    stop(live);
    scenario_free(live->scenario);
    return status;
}
