// oledsim ctl
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "sim/app/steps/all_steps.h"
#include "sim/base/front_end.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"
#include "sim/cli/ctl_words.h"
#include "sim/cli/streams.h"
#include "sim/system/control/control.h"

enum { HELP_COLUMN = 22 };

static int print_steps(void)
{
    for (size_t i = 0; step_table_at(all_steps, i); i++)
        cli_print_wrapped(printf("%s", step_table_at(all_steps, i)->name), HELP_COLUMN,
                          step_table_at(all_steps, i)->summary);
    return 0;
}

static int print_step(const char *name)
{
    problem_t problem;
    const step_kind_t *kind = step_table_find(all_steps, name, &problem);
    if (!kind)
        return problem_report(&problem);
    printf("%s: %s\n", kind->name, kind->summary);
    for (const field_t *field = kind->fields; field->name; field++) {
        buffer_t help = {0};
        buffer_append_text(&help, field->help);
        for (size_t i = 0; field->choices && field->choices[i]; i++)
            buffer_printf(&help, "%s%s", i ? ", " : "; one of: ", field->choices[i]);
        cli_print_wrapped(printf(field->required ? "  %s" : "  [%s]", field->name), HELP_COLUMN,
                          buffer_text(&help));
        buffer_free(&help);
    }
    return 0;
}

// Takes `message`. False once standard output takes no more.
static bool print_line(cJSON *message)
{
    char *line = cJSON_PrintUnformatted(message);
    puts(line);
    free(line);
    cJSON_Delete(message);
    return streams_flush();
}

static cJSON *build_step(int socket, const cli_arguments_t *arguments, problem_t *problem)
{
    cJSON *question = cJSON_Parse("{\"do\": \"devices\"}");
    cJSON *answer = control_request(socket, question, problem), *step = NULL;
    const cJSON *devices = json_member(answer, "devices");
    const cJSON *only = cJSON_GetArraySize(devices) == 1 ? json_member(devices->child, "id") : NULL;
    if (answer)
        step = ctl_step_from_words(arguments->operands, arguments->operand_count,
                                   cJSON_GetStringValue(only), problem);
    cJSON_Delete(answer);
    cJSON_Delete(question);
    return step;
}

static int converse(int socket, const cli_arguments_t *arguments)
{
    problem_t problem;
    cJSON *step = build_step(socket, arguments, &problem);
    cJSON *reply = step ? control_request(socket, step, &problem) : NULL;
    const char *name = cJSON_GetStringValue(json_member(step, "do"));
    bool follows = name && strcasecmp(name, "subscribe") == 0;
    cJSON_Delete(step);
    if (!reply)
        return problem_report(&problem);

    const char *error = cJSON_GetStringValue(json_member(reply, "error"));
    int status = !error ? 0 : json_member(reply, "invalid") ? EXIT_BAD_INPUT : EXIT_CHECK_FAILED;
    if (error)
        notice("%s", error);
    while (print_line(reply) && follows && status == 0 &&
           (reply = control_receive(socket, &problem)))
        continue;
    return status;
}

static int ctl(const cli_arguments_t *arguments)
{
    if (arguments->operand_count == 0)
        return cli_misuse(&ctl_command, "give a step; \"oledsim ctl help\" lists them");
    if (strcmp(arguments->operands[0], "help") == 0)
        return arguments->operand_count > 1 ? print_step(arguments->operands[1]) : print_steps();

    problem_t problem;
    const char *dir = cli_value(arguments, "dir");
    char *fallback = ports_default_dir();
    int socket = control_connect(dir ? dir : fallback, &problem);
    free(fallback);
    if (socket < 0)
        return problem_report(&problem);
    int status = converse(socket, arguments);
    close(socket);
    return status;
}

const cli_command_t ctl_command = {
    "ctl",
    "[--dir DIR] STEP [VALUE...] [FIELD=VALUE...]",
    "Do one step on a running simulator, and print its reply",
    "Bare values fill the step's fields in order; a step can also be given as JSON.\n"
    "\"oledsim ctl help\" lists the steps, and \"oledsim ctl help STEP\" a step's fields.",
    (const cli_option_t[]){{"dir", 0, "DIR", "The simulator's folder, if not the default"}, {0}},
    (const char *const[]){"oledsim ctl click nkk.1", "oledsim ctl send nkk 26 52 58",
                          "oledsim ctl screenshot mini.2 key.png view=lit",
                          "oledsim ctl subscribe key diagnostic",
                          "oledsim ctl '{\"do\": \"state\", \"screen\": \"bus.1\"}'", NULL},
    .main = ctl,
};
