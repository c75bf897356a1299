// oledsim upload
#include "sim/app/upload/upload.h"

#include <stdlib.h>
#include <string.h>

#include "sim/app/steps/all_steps.h"
#include "sim/base/memory.h"
#include "sim/base/process/signals.h"
#include "sim/base/process/terminal.h"
#include "sim/base/process/wall_clock.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"
#include "sim/cli/fit_option.h"
#include "sim/cli/upload/progress.h"
#include "sim/files/disk/files.h"
#include "sim/scenario/scenario.h"

enum { TYPE, PORT, DESIGN, OPERAND_COUNT };
enum { USUAL_RETRIES = 3, MOST_RETRIES = 1000 };

// A bare type takes from the design whatever options that needs, such as a bus's nodes.
static scenario_t *load_rig(const char *type, const char *folder, problem_t *problem)
{
    const device_desc_t *desc = device_type_find(type);
    if (!desc && path_is_folder(type)) {
        problem_set(problem, "%s is a folder; the order is TYPE PORT DESIGN", type);
        return NULL;
    }
    if (!desc)
        return scenario_load_rig(type, all_steps, problem);
    char *entry = design_guess_options(folder, desc, problem);
    if (!entry)
        return NULL;
    char *text = text_format("{\"devices\": [%s]}", entry);
    scenario_t *scenario = scenario_parse(folder, ".", text, strlen(text), all_steps, problem);
    free(text);
    free(entry);
    return scenario;
}

static unit_spec_t *choose_device(scenario_t *rig, const char *id, problem_t *problem)
{
    if (!id && rig->unit_count > 1) {
        problem_set(problem, "%s has several devices; choose one, as in --device %s",
                    rig->json.name, rig->units[0].id);
        return NULL;
    }
    int index = id ? scenario_find_unit(rig, id, strlen(id), problem) : 0;
    return index < 0 ? NULL : &rig->units[index];
}

static void show_progress(void *started, size_t done, size_t total, const char *next)
{
    progress_draw(*(nanos_t *)started, done, total, next);
}

static void show_retry(void *started, const char *why)
{
    (void)started;
    progress_erase();
    notice("%s; trying again", why);
}

static volatile sig_atomic_t interruption;

// The picture on the line is finished first, unless a second signal comes.
static void on_signal(int number)
{
    if (interruption && signal(number, SIG_DFL) != SIG_ERR)
        raise(number);
    interruption = number;
}

static bool is_interrupted(void *started)
{
    (void)started;
    return interruption != 0;
}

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
    stop_signals_handle(on_signal);
    bool good = upload_run(upload, &problem);
    progress_erase();
    if (good)
        summarise(upload, port, wall_now() - started);
    else if (interruption)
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
    if (interruption && !good)
        raise(interruption);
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
                       .progress = show_progress,
                       .retrying = show_retry,
                       .should_stop = is_interrupted};
    if (arguments->operand_count != OPERAND_COUNT)
        return cli_misuse(&upload_command, "give a TYPE, a PORT and a DESIGN folder");
    if (!read_retries(cli_value(arguments, "retries"), &upload.retries))
        return cli_misuse(&upload_command, "--retries takes a number from 0 to %d", MOST_RETRIES);

    problem_t problem;
    char *const *operands = arguments->operands;
    scenario_t *rig = load_rig(operands[TYPE], operands[DESIGN], &problem);
    unit_spec_t *spec = rig ? choose_device(rig, cli_value(arguments, "device"), &problem) : NULL;
    if (spec)
        spec->fit = cli_fit(arguments) ? cli_fit(arguments) : spec->fit;
    design_t *design = spec ? design_load(operands[DESIGN], spec, &problem) : NULL;
    upload.design = design;
    int status = design ? send_design(&upload, spec, operands[PORT]) : problem_report(&problem);
    design_free(design);
    scenario_free(rig);
    return status;
}

static const cli_option_t options[] = {
    FIT_OPTION("Scale pictures to the screens"),
    {"no-verify", 0, NULL, "Do not read back what was stored"},
    {"retries", 0, "N", "How often a failed exchange is tried again; default 3"},
    {"device", 0, "ID", "Which device, where TYPE is a rig file with several"},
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
