// Commands and their options as tables. Parsing, help, the man page and completion read them.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "sim/base/text.h"

#include "sim/base/problem.h"

// A table ends with a row whose name is NULL.
typedef struct {
    const char *name;  // without its dashes
    char letter;       // or 0
    const char *value; // "FILE", "DIR", "wire|instant", or optional "[=a|b]"; NULL for a flag
    const char *help;
} cli_option_t;

typedef struct {
    const cli_option_t *option;
    const char *value;
} cli_given_t;

typedef struct {
    cli_given_t *given;
    size_t given_count;
    char **operands;
    size_t operand_count;
    char **program; // what follows "--" for a command that takes_program; ends with NULL
} cli_arguments_t;

typedef struct {
    const char *name;
    const char *usage;   // what follows the name: "[OPTIONS] PATH..."
    const char *summary; // one line; NULL hides the command
    const char *details; // paragraphs wrapped at 80 columns; may be NULL
    const cli_option_t *options;
    const char *const *examples; // whole command lines; ends with NULL
    bool takes_program;
    int (*main)(const cli_arguments_t *arguments);

    // Optional: called in place of `main` after a bad option, with all the good ones.
    void (*refused)(const cli_arguments_t *arguments, const char *why);
} cli_command_t;

extern const cli_command_t run_command, test_command, exec_command, ctl_command, card_command,
    upload_command, play_command, new_command, probe_command, convert_command, assumptions_command,
    schema_command, share_command, manual_command;

// Every command; ends with NULL.
extern const cli_command_t *const cli_commands[];

bool cli_flag(const cli_arguments_t *arguments, const char *name);
const char *cli_value(const cli_arguments_t *arguments, const char *name); // the last, or NULL
const char *cli_nth_value(const cli_arguments_t *arguments, const char *name, size_t index);
word_list_t cli_values(const cli_arguments_t *arguments, const char *name); // free its items

// Prints the mistake and where help is, and returns EXIT_BAD_INPUT.
__attribute__((format(printf, 2, 3))) int cli_misuse(const cli_command_t *command,
                                                     const char *format, ...);

// Reads all that follows a command's name. The problem tells of the first bad option.
bool cli_parse(const cli_command_t *command, int argc, char **argv, cli_arguments_t *arguments,
               problem_t *problem);
void cli_arguments_free(cli_arguments_t *arguments);

void cli_print_overview(void);
void cli_print_help(const cli_command_t *command);

// Ends a line that stands at `column` with text wrapped between `indent` and column 80.
void cli_print_wrapped(int column, int indent, const char *text);
