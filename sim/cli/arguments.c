#include <getopt.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/front_end.h"
#include "sim/base/memory.h"
#include "sim/base/text.h"
#include "sim/cli/command.h"

enum { OPERAND = 1, FIRST_LONG_OPTION = 256 };

static const cli_option_t help_option = {"help", 'h', NULL, "Show this help"};

int cli_misuse(const cli_command_t *command, const char *format, ...)
{
    problem_t problem;
    va_list arguments;
    va_start(arguments, format);
    problem_vset(&problem, format, arguments);
    va_end(arguments);
    notice("%s\nSee \"oledsim %s --help\".", problem.text, command->name);
    return EXIT_BAD_INPUT;
}

static size_t option_count(const cli_command_t *command)
{
    size_t count = 0;
    while (command->options && command->options[count].name)
        count++;
    return count + 1;
}

static const cli_option_t *option_at(const cli_command_t *command, size_t index)
{
    return index + 1 < option_count(command) ? &command->options[index] : &help_option;
}

static const cli_option_t *option_for(const cli_command_t *command, int code)
{
    for (size_t i = 0; i < option_count(command); i++) {
        if (code == FIRST_LONG_OPTION + (int)i || (code && code == option_at(command, i)->letter))
            return option_at(command, i);
    }
    return NULL;
}

static bool refuse_option(const cli_command_t *command, const char *word, problem_t *problem)
{
    const cli_option_t *known = option_for(command, optopt);
    if (known)
        return problem_set(problem, "--%s takes %s", known->name,
                           known->value ? known->value : "no value");
    char *name =
        optopt ? text_format("-%c", optopt) : text_format("%.*s", (int)strcspn(word, "="), word);
    suggestion_t suggestion = {.word = name + strspn(name, "-")};
    for (size_t i = 0; i < option_count(command); i++)
        suggestion_offer(&suggestion, option_at(command, i)->name);
    problem_set(problem, "unknown option %s", name);
    suggestion_finish(&suggestion, problem);
    free(name);
    return false;
}

static bool value_is_optional(const cli_option_t *option)
{
    return option->value && option->value[0] == '[';
}

// Whether a word is one of those in "[=this|that]".
static bool is_choice(const cli_option_t *option, const char *word)
{
    for (const char *at = option->value + 1; *at != ']'; at += strcspn(at, "|]")) {
        at++;
        if (strlen(word) == strcspn(at, "|]") && strncmp(at, word, strlen(word)) == 0)
            return true;
    }
    return false;
}

// An optional value may also be the next word, unless that is a file's name.
static bool take_optional_value(const cli_option_t *option, const char *next, problem_t *problem)
{
    if (!optarg && next && is_choice(option, next) && access(next, F_OK) != 0) {
        optarg = (char *)next;
        optind++;
    }
    return !optarg || is_choice(option, optarg) ||
           problem_set(problem, "--%s takes %.*s, or no value", option->name,
                       (int)strlen(option->value) - 3, option->value + 2);
}

// The leading - keeps operands in order, and the : keeps getopt quiet.
static struct option *describe_options(const cli_command_t *command, buffer_t *letters)
{
    struct option *table = allocate(option_count(command) + 1, sizeof *table);
    buffer_append_text(letters, "-:");
    for (size_t i = 0; i < option_count(command); i++) {
        const cli_option_t *option = option_at(command, i);
        table[i] = (struct option){option->name, option->value ? required_argument : no_argument,
                                   NULL, FIRST_LONG_OPTION + (int)i};
        if (value_is_optional(option))
            table[i].has_arg = optional_argument;
        if (option->letter)
            buffer_printf(letters, "%c%s", option->letter, option->value ? ":" : "");
    }
    return table;
}

bool cli_parse(const cli_command_t *command, int argc, char **argv, cli_arguments_t *arguments,
               problem_t *problem)
{
    *arguments =
        (cli_arguments_t){.given = NULL, .operands = allocate((size_t)argc, sizeof(char *))};
    buffer_t letters = {0};
    struct option *table = describe_options(command, &letters);
    bool good = true;
    optind = 0;
    for (int code; (code = getopt_long(argc, argv, buffer_text(&letters), table, NULL)) != -1;) {
        const cli_option_t *option = option_for(command, code);
        if (code == OPERAND) {
            arguments->operands[arguments->operand_count++] = optarg;
        } else if (option) {
            if (good && value_is_optional(option))
                good = take_optional_value(option, optind < argc ? argv[optind] : NULL, problem);
            arguments->given = grow(arguments->given, arguments->given_count, sizeof(cli_given_t));
            arguments->given[arguments->given_count++] = (cli_given_t){option, optarg};
        } else if (good) {
            good = refuse_option(command, argv[optind - 1], problem);
        }
    }
    if (command->takes_program && optind < argc)
        arguments->program = argv + optind;
    for (int i = optind; good && !command->takes_program && i < argc; i++)
        arguments->operands[arguments->operand_count++] = argv[i];
    buffer_free(&letters);
    free(table);
    return good;
}

void cli_arguments_free(cli_arguments_t *arguments)
{
    free(arguments->given);
    free(arguments->operands);
}

bool cli_flag(const cli_arguments_t *arguments, const char *name)
{
    for (size_t i = 0; i < arguments->given_count; i++) {
        if (strcmp(arguments->given[i].option->name, name) == 0)
            return true;
    }
    return false;
}

const char *cli_nth_value(const cli_arguments_t *arguments, const char *name, size_t index)
{
    for (size_t i = 0; i < arguments->given_count; i++) {
        if (strcmp(arguments->given[i].option->name, name) == 0 && index-- == 0)
            return arguments->given[i].value;
    }
    return NULL;
}

const char *cli_value(const cli_arguments_t *arguments, const char *name)
{
    for (size_t i = arguments->given_count; i > 0; i--) {
        if (strcmp(arguments->given[i - 1].option->name, name) == 0)
            return arguments->given[i - 1].value;
    }
    return NULL;
}

word_list_t cli_values(const cli_arguments_t *arguments, const char *name)
{
    word_list_t list = {allocate(arguments->given_count + 1, sizeof(char *))};
    while ((list.items[list.count] = cli_nth_value(arguments, name, list.count)))
        list.count++;
    return list;
}
