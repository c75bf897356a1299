#include <stdio.h>
#include <string.h>

#include "devices/device.h"
#include "sim/cli/command.h"

enum { HELP_COLUMN = 28, LINE_WIDTH = 80 };

void cli_print_wrapped(int column, int indent, const char *text)
{
    if (column + 2 > indent) {
        putchar('\n');
        column = 0;
    }
    printf("%*s", indent - column, "");
    for (column = indent; *text;) {
        int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > LINE_WIDTH)
            column = printf("\n%*s", indent, "") - 1;
        column += printf("%s%.*s", column > indent ? " " : "", length, text);
        text += length + (text[length] == ' ');
    }
    putchar('\n');
}

void cli_print_overview(void)
{
    puts("oledsim simulates OLED push-button hardware behind serial ports.\n\n"
         "Usage: oledsim COMMAND [ARGUMENTS]\n\nCommands:");
    for (const cli_command_t *const *command = cli_commands; *command; command++) {
        if ((*command)->summary)
            cli_print_wrapped(printf("  %s", (*command)->name), 15, (*command)->summary);
    }
    puts("\nDevice types:");
    for (const device_desc_t *const *desc = device_types; *desc; desc++)
        cli_print_wrapped(printf("  %s", (*desc)->type), 12, (*desc)->title);
    puts("\nExamples:");
    for (const cli_command_t *const *command = cli_commands; *command; command++) {
        if ((*command)->summary)
            printf("  %s\n", (*command)->examples[0]);
    }
    puts("\n\"oledsim COMMAND --help\" says more, and \"oledsim --version\" gives the version.\n"
         "Exit status: 0 success, 1 a check failed, 2 bad usage or bad input.");
}

void cli_print_help(const cli_command_t *command)
{
    printf("Usage: oledsim %s %s\n\n%s\n", command->name, command->usage,
           command->summary ? command->summary : "");
    if (command->details)
        printf("\n%s\n", command->details);
    if (command->options && command->options->name)
        puts("\nOptions:");
    for (const cli_option_t *option = command->options; option && option->name; option++) {
        int column = option->letter ? printf("  -%c, ", option->letter) : printf("  ");
        column +=
            printf("--%s%s%s", option->name, option->value && *option->value != '[' ? " " : "",
                   option->value ? option->value : "");
        cli_print_wrapped(column, HELP_COLUMN, option->help);
    }
    puts("\nExamples:");
    for (const char *const *example = command->examples; example && *example; example++)
        printf("  %s\n", *example);
}
