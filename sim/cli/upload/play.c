// oledsim play
#include "sim/app/play/play.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/front_end.h"
#include "sim/base/process/signals.h"
#include "sim/base/process/wall_clock.h"
#include "sim/cli/streams.h"
#include "sim/cli/upload/progress.h"
#include "sim/cli/upload/target.h"

enum { RETRIES = 20 };

static volatile sig_atomic_t stopping;
static bool output_failed;

// The device is left in good order first, unless a second signal comes.
static void on_signal(int number)
{
    if (stopping && signal(number, SIG_DFL) != SIG_ERR)
        raise(number);
    stopping = 1;
}

static bool should_stop(void *started)
{
    (void)started;
    return stopping || output_failed;
}

static void show_progress(void *started, size_t done, size_t total, const char *next)
{
    if (done == 0)
        *(nanos_t *)started = wall_now(); // an upload may start again
    if (done < total)
        target_show_progress(started, done, total, next);
    else
        progress_erase();
}

static void print_press(void *started, int key, const char *face)
{
    (void)started;
    cJSON *press = cJSON_CreateObject();
    cJSON_AddNumberToObject(press, "key", key);
    cJSON_AddItemToObject(press, "face", *face ? cJSON_CreateString(face) : cJSON_CreateNull());
    char *json = cJSON_PrintUnformatted(press);
    buffer_t line = {0};
    text_append_json(&line, json);
    puts(buffer_text(&line));
    output_failed = !streams_flush();
    buffer_free(&line);
    free(json);
    cJSON_Delete(press);
}

static int play_on(const target_t *target, bool is_stored)
{
    problem_t problem;
    nanos_t started = wall_now();
    play_t play = {.port = target->port,
                   .spec = target->spec,
                   .is_stored = is_stored,
                   .upload = {.design = target->design,
                              .verify = true,
                              .retries = RETRIES,
                              .context = &started,
                              .progress = show_progress,
                              .retrying = target_show_retry,
                              .should_stop = should_stop},
                   .pressed = print_press};
    design_report_all(target->design);
    stop_signals_handle(on_signal);
    signal(SIGPIPE, SIG_IGN);
    if (!play_run(&play, &problem))
        return problem_report(&problem);
    progress_erase();
    return 0;
}

static int play_main(const cli_arguments_t *arguments)
{
    target_t target;
    int status = target_open(&target, &play_command, arguments);
    if (status == 0 && !design_deck(target.design))
        status =
            cli_misuse(&play_command,
                       "%s has no design.json, so there is nothing to play; write one, or send "
                       "its pictures with oledsim upload",
                       target.folder);
    if (status == 0)
        status = play_on(&target, cli_flag(arguments, "no-upload"));
    target_close(&target);
    return status;
}

const cli_command_t play_command = {
    "play",
    "[OPTIONS] TYPE PORT DESIGN",
    "Run a design.json on a simulated or real device, and print each press",
    "It first stores the design's pictures, where the device has slots. It then prints\n"
    "a line such as {\"key\":1,\"face\":\"mute\"} for each press, naming the face that was\n"
    "pressed. It carries on through a bad line or an unplugging, until it is\n"
    "interrupted or nothing reads its output. TYPE is as for upload.",
    (const cli_option_t[]){{"no-upload", 0, NULL, "The device has this design's pictures already"},
                           TARGET_DEVICE_OPTION,
                           {0}},
    (const char *const[]){"oledsim play optimus /dev/ttyUSB0 my-design",
                          "oledsim play cy7151 /dev/ttyUSB0 my-design --no-upload", NULL},
    .main = play_main,
};
