#include "sim/cli/live_options.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/front_end.h"
#include "sim/cli/fit_option.h"
#include "sim/cli/streams.h"

const cli_option_t live_options[] = {
    {"headless", 0, NULL, "Open no window"},
    {"present", 0, NULL, "Open the window in presentation mode: no ports, paths or lights"},
    {"dir", 0, "DIR",
     "Where the ports and the control socket go. For run, the default is "
     "$OLEDSIM_DIR, else $XDG_RUNTIME_DIR/oledsim, else /tmp/oledsim-$UID"},
    {"timing", 0, "wire|instant", "Whether bytes and processing take their real time"},
    {"speed", 0, "X", "Run the clock X times as fast as real time"},
    {"host-clock", 0, "wall|virtual", "Whose time a started program lives in; default wall"},
    {"state", 0, "DIR", "Keep each device's storage in DIR/<id>.db"},
    FIT_OPTION("Scale a design's pictures to the screens"),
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

bool cli_timing(const cli_arguments_t *arguments, timing_choice_t *timing, problem_t *problem)
{
    const char *text = cli_value(arguments, "timing");
    if (!text)
        return true;
    *timing = strcasecmp(text, "wire") == 0 ? TIMING_WIRE : TIMING_INSTANT;
    return *timing == TIMING_WIRE || strcasecmp(text, "instant") == 0 ||
           problem_set(problem, "--timing %s: use wire or instant", text);
}

bool cli_host_clock(const cli_arguments_t *arguments, host_clock_choice_t *choice,
                    problem_t *problem)
{
    const char *text = cli_value(arguments, "host-clock");
    if (!text)
        return true;
    *choice = strcasecmp(text, "wall") == 0 ? HOST_CLOCK_WALL : HOST_CLOCK_VIRTUAL;
    return *choice == HOST_CLOCK_WALL || strcasecmp(text, "virtual") == 0 ||
           problem_set(problem, "--host-clock %s: use wall or virtual", text);
}

static bool read_speed(const char *text, double *speed, problem_t *problem)
{
    char *end = NULL;
    *speed = text ? strtod(text, &end) : 1;
    return ((!text || *end == 0 || strcmp(end, "x") == 0) && *speed >= SCHEDULER_MIN_SPEED &&
            *speed <= SCHEDULER_MAX_SPEED) ||
           problem_set(problem, "--speed %s: give a number from %g to %g", text,
                       SCHEDULER_MIN_SPEED, SCHEDULER_MAX_SPEED);
}

int live_options_serve(const cli_arguments_t *arguments,
                       int (*serve)(const live_settings_t *settings, const char *rig,
                                    char *const *command))
{
    live_settings_t settings = {
        .dir = cli_value(arguments, "dir"),
        .state_dir = cli_value(arguments, "state"),
        .record = cli_value(arguments, "record"),
        .traces = cli_values(arguments, "trace"),
        .mirrors = cli_values(arguments, "mirror"),
        .listeners = cli_values(arguments, "listen"),
        .strict = cli_flag(arguments, "strict"),
        .fit = cli_fit(arguments),
        .headless = cli_flag(arguments, "headless"),
        .presenting = cli_flag(arguments, "present"),
    };
    const char *rig = arguments->operand_count ? arguments->operands[0] : NULL;
    problem_t problem;
    bool good = cli_timing(arguments, &settings.timing, &problem) &&
                cli_host_clock(arguments, &settings.host_clock, &problem) &&
                read_speed(cli_value(arguments, "speed"), &settings.speed, &problem);
    streams_stop_waiting_for_errors();
    int status = good ? serve(&settings, rig, arguments->program) : problem_report(&problem);
    free(settings.traces.items);
    free(settings.mirrors.items);
    free(settings.listeners.items);
    return status;
}
