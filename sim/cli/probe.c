// oledsim probe
#include <poll.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "sim/app/probe/inquiry.h"
#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/base/process/terminal.h"
#include "sim/base/process/wall_clock.h"
#include "sim/cli/command.h"
#include "sim/cli/interruption.h"
#include "sim/cli/upload/progress.h"
#include "sim/files/json/device_entry.h"

enum { TYPE, PORT, OPERAND_COUNT };

static void show_progress(void *started, size_t done, size_t total, const char *next)
{
    progress_draw(*(nanos_t *)started, done, total, next);
}

// An Enter that was typed ahead must not pass for a deed that was never done.
static int prompt(void *started, const char *text)
{
    (void)started;
    progress_erase();
    tcflush(STDIN_FILENO, TCIFLUSH);
    fputs(text, stderr);
    while (!interruption_signal() && poll(&(struct pollfd){STDIN_FILENO, POLLIN}, 1, 200) <= 0)
        continue;
    unsigned char line[256];
    if (!interruption_signal() && read(STDIN_FILENO, line, sizeof line) > 0)
        return line[0];
    fputc('\n', stderr);
    return -1;
}

static void summarise(const probe_t *probe)
{
    int settled = 0, row = 0;
    for (; probe->assumptions[row].name; row++) {
        settled += probe_knows(probe, row);
        if (!probe_knows(probe, row))
            notice("%s is not settled: %s", probe->assumptions[row].name, probe->why_open[row]);
    }
    for (size_t i = 0; i < COUNT_OF(probe->caveats) && probe->caveats[i]; i++)
        notice("%s", probe->caveats[i]);
    notice("settled %d of %d assumptions%s", settled, row,
           settled < row ? "; the others keep their defaults" : "");
}

static int inquire(inquiry_t *inquiry)
{
    interruption_catch();
    bool answered = inquiry_run(inquiry);
    progress_erase();
    if (answered) {
        char *rig = findings_rig(&inquiry->probe, inquiry->desc);
        puts(rig);
        free(rig);
        summarise(&inquiry->probe);
    }
    bool good = answered && !inquiry->port_failed;
    if (!good)
        notice("%s", inquiry->problem.text);
    inquiry_free(inquiry);
    stop_signals_handle(SIG_DFL);
    if (interruption_signal() && fflush(stdout) == 0)
        raise(interruption_signal());
    return good ? 0 : EXIT_CHECK_FAILED;
}

static int probe_main(const cli_arguments_t *arguments)
{
    if (arguments->operand_count != OPERAND_COUNT)
        return cli_misuse(&probe_command, "give a TYPE and a PORT");
    nanos_t started = wall_now();
    inquiry_t inquiry = {.probe.may_store = cli_flag(arguments, "overwrite-storage"),
                         .path = arguments->operands[PORT],
                         .prompt = isatty(STDIN_FILENO) ? prompt : NULL,
                         .progress = show_progress,
                         .should_stop = interruption_came,
                         .context = &started};
    inquiry.desc = device_type_require(arguments->operands[TYPE], &inquiry.problem);
    if (inquiry.desc)
        inquiry.serial = serial_open(inquiry.path, inquiry.desc->baud, &inquiry.problem);
    return inquiry.serial ? inquire(&inquiry) : problem_report(&inquiry.problem);
}

static const cli_option_t options[] = {
    {"overwrite-storage", 0, NULL, "Also run the experiments that write to the board's storage"},
    {0},
};

const cli_command_t probe_command = {
    "probe",
    "[OPTIONS] TYPE PORT",
    "Find out which readings a real board follows, and print a rig that behaves like it",
    "It experiments on the wire, and in a terminal also asks you to look at a screen,\n"
    "press a key or cycle the power. What it cannot settle is listed, with the reason.\n"
    "Exit status 1 means that the board did not answer, or that its port vanished.",
    options,
    (const char *const[]){"oledsim probe cl04fl /dev/ttyUSB0 > my-board.json",
                          "oledsim probe cy7151 /dev/ttyUSB0 --overwrite-storage", NULL},
    .main = probe_main,
};
