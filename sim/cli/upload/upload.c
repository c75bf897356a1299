// oledsim upload
#include "sim/app/upload/upload.h"

#include <stdlib.h>

#include "sim/base/process/signals.h"
#include "sim/base/process/terminal.h"
#include "sim/base/process/wall_clock.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"
#include "sim/cli/fit_option.h"
#include "sim/cli/interruption.h"
#include "sim/cli/upload/progress.h"
#include "sim/cli/upload/target.h"

enum { USUAL_RETRIES = 3, MOST_RETRIES = 1000 };

static void summarise(const upload_t *upload, const char *port, nanos_t took)
{
    size_t pictures = design_picture_count(upload->design);
    size_t records = design_record_count(upload->design);
    printf("sent %zu picture%s", pictures, plural(pictures));
    if (records > 0)
        printf(" and %zu block%s", records, plural(records));
    text_print(stdout, " to %s in %.1f s", port, (double)took / 1e9);
    if (upload->retried > 0)
        printf(", with %zu %s", upload->retried, upload->retried == 1 ? "retry" : "retries");
    if (upload->read_back > 0)
        printf("; %zu read back and found right\n", upload->read_back);
    else
        printf("; not read back%s\n", upload->verify ? ", which this device does not offer" : "");
}

static int send_design(upload_t *upload, const unit_spec_t *spec, const char *port)
{
    problem_t problem;
    session_t session = {serial_open(port, spec->desc->baud, &problem), spec->desc, spec->config,
                         USUAL_LATENCY};
    if (!session.serial)
        return problem_report(&problem);
    nanos_t started = wall_now();
    upload->session = &session;
    upload->context = &started;
    interruption_catch();
    bool good = upload_run(upload, &problem);
    progress_erase();
    if (good)
        summarise(upload, port, wall_now() - started);
    else if (interruption_signal())
        notice("%s. The upload is incomplete; run it again", problem.text);
    else if (session.port_failed)
        notice("%s. The upload is incomplete", problem.text);
    else
        notice("%s. The upload is incomplete; check that %s leads to a powered %s, and run it "
               "again",
               problem.text, port, spec->desc->title);
    buffer_free(&session.received);
    serial_close(session.serial);
    stop_signals_handle(SIG_DFL);
    if (interruption_signal() && !good)
        raise(interruption_signal());
    return good ? 0 : EXIT_CHECK_FAILED;
}

static bool read_retries(const char *text, int *retries)
{
    char *end = NULL;
    long number = text ? strtol(text, &end, 10) : USUAL_RETRIES;
    *retries = (int)number;
    return (!text || (end != text && *end == 0)) && number >= 0 && number <= MOST_RETRIES;
}

static int upload_main(const cli_arguments_t *arguments)
{
    upload_t upload = {.verify = !cli_flag(arguments, "no-verify"),
                       .progress = target_show_progress,
                       .retrying = target_show_retry,
                       .should_stop = interruption_came};
    if (!read_retries(cli_value(arguments, "retries"), &upload.retries))
        return cli_misuse(&upload_command, "--retries takes a number from 0 to %d", MOST_RETRIES);

    target_t target;
    int status = target_open(&target, &upload_command, arguments);
    upload.design = target.design;
    if (status == 0)
        status = send_design(&upload, target.spec, target.port);
    if (status == 0 && design_deck(target.design) &&
        target.spec->desc->design_layout != DESIGN_CARD)
        notice("the %s cannot run a design by itself; oledsim play does that",
               target.spec->desc->title);
    target_close(&target);
    return status;
}

static const cli_option_t options[] = {
    FIT_OPTION("Scale pictures to the screens"),
    {"no-verify", 0, NULL, "Do not read back what was stored"},
    {"retries", 0, "N", "How often a failed exchange is tried again; default 3"},
    TARGET_DEVICE_OPTION,
    {0},
};

const cli_command_t upload_command = {
    "upload",
    "[OPTIONS] TYPE PORT DESIGN",
    "Program a simulated or real device with a design, over its serial port",
    "TYPE is a device type, or a rig file where the device needs options. The whole\n"
    "design is checked before a byte is sent. It overwrites the slots that the design\n"
    "uses and leaves the others. Exit status 1 means that the device did not take it.",
    options,
    (const char *const[]){"oledsim upload cl04fl /dev/ttyUSB0 my-design/",
                          "oledsim upload optimus $XDG_RUNTIME_DIR/oledsim/optimus photos/ --fit",
                          "oledsim upload rig.json /dev/ttyUSB0 bus-design/ --device bus", NULL},
    .main = upload_main,
};
