#include <stdio.h>
#include <string.h>
#include <sys/resource.h>

#include "sim/base/config.h"
#include "sim/base/process/terminal.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"
#include "sim/cli/streams.h"
#include "sim/scenario/scenario.h"

// A device has its pty and its storage; control clients and the window share the spare ones.
enum { DESCRIPTORS_PER_DEVICE = 6, SPARE_DESCRIPTORS = 512 };

static void raise_descriptor_limit(void)
{
    rlim_t wanted = SCENARIO_MAX_DEVICES * DESCRIPTORS_PER_DEVICE + SPARE_DESCRIPTORS;
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= wanted)
        return;
    limit.rlim_cur = wanted < limit.rlim_max ? wanted : limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
}

static const cli_command_t *find_command(const char *name)
{
    for (const cli_command_t *const *command = cli_commands; *command; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
    }
    suggestion_t suggestion = {.word = name};
    for (const cli_command_t *const *command = cli_commands; *command; command++) {
        if ((*command)->summary)
            suggestion_offer(&suggestion, (*command)->name);
    }
    problem_t problem;
    problem_set(&problem, "unknown command \"%s\"", name);
    suggestion_finish(&suggestion, &problem);
    problem_report(&problem);
    return NULL;
}

static int dispatch(int argc, char **argv, bool help)
{
    const cli_command_t *command = find_command(argv[0]);
    if (!command)
        return EXIT_BAD_INPUT;
    cli_arguments_t arguments;
    problem_t problem;
    int status = 0;
    if (!cli_parse(command, argc, argv, &arguments, &problem)) {
        status = cli_misuse(command, "%s", problem.text);
        if (command->refused)
            command->refused(&arguments, problem.text);
    } else if (help || cli_flag(&arguments, "help")) {
        cli_print_help(command);
    } else {
        status = command->main(&arguments);
    }
    cli_arguments_free(&arguments);
    return status;
}

static int obey(int argc, char **argv)
{
    const char *first = argc > 1 ? argv[1] : "help";
    bool help = !strcmp(first, "help") || !strcmp(first, "--help") || !strcmp(first, "-h");
    if (help && argc > 2)
        return dispatch(argc - 2, argv + 2, true);
    if (help) {
        cli_print_overview();
        return argc > 1 ? 0 : EXIT_BAD_INPUT;
    }
    if (!strcmp(first, "--version") || !strcmp(first, "-V")) {
        puts("oledsim " OLEDSIM_VERSION);
        return 0;
    }
    return dispatch(argc - 1, argv + 1, false);
}

// Only a sanitized build calls these. Fontconfig links its lasting configuration by offsets, which
// LeakSanitizer cannot follow.
const char *__lsan_default_suppressions(void) // NOLINT: the sanitizer's name
{
    return "leak:libfontconfig.so";
}

const char *__lsan_default_options(void) // NOLINT: likewise
{
    return "print_suppressions=0";
}

int main(int argc, char **argv)
{
    front_end_set(&terminal_front_end);
    streams_prepare();
    raise_descriptor_limit();
    return streams_finish(obey(argc, argv));
}
