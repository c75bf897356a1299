// Writes the man page, the command reference and the bash completion from the tables of commands
// and steps.
#include <stdio.h>
#include <string.h>

#include "sim/app/steps/all_steps.h"
#include "sim/base/config.h"
#include "sim/cli/command.h"
#include "sim/scenario/step.h"

static void print_roff(const char *before, const char *text, const char *after)
{
    fputs(before, stdout);
    for (const char *at = text; *at; at++) {
        bool starts_line = at == text || at[-1] == '\n';
        if (starts_line && *at == '.')
            fputs("\\&", stdout);
        if (starts_line && *at == '\n')
            fputs(".PP\n", stdout);
        else if (*at == '\\' || *at == '-' || *at == '\'')
            fputs(*at == '-' ? "\\-" : *at == '\'' ? "\\(aq" : "\\e", stdout);
        else
            putchar(*at);
    }
    fputs(after, stdout);
}

static void print_man_command(const cli_command_t *command)
{
    printf(".SS oledsim %s ", command->name);
    print_roff("", command->usage, "\n");
    print_roff("", command->summary, ".\n");
    if (command->details)
        print_roff(".PP\n", command->details, "\n");
    for (const cli_option_t *option = command->options; option && option->name; option++) {
        puts(".TP");
        if (option->letter)
            printf("\\fB\\-%c\\fR, ", option->letter);
        print_roff("\\fB\\-\\-", option->name, "\\fR");
        print_roff(option->value && *option->value == '[' ? "\\fI" : " \\fI",
                   option->value ? option->value : "", "\\fR\n");
        print_roff("", option->help, "\n");
    }
    puts(".PP\n.EX");
    for (const char *const *example = command->examples; *example; example++)
        print_roff("", *example, "\n");
    puts(".EE");
}

static void print_man_page(void)
{
    puts(".TH OLEDSIM 1 \"\" \"oledsim " OLEDSIM_VERSION "\" \"User Commands\"\n"
         ".SH NAME\noledsim \\- simulate OLED push\\-button hardware behind serial ports\n"
         ".SH SYNOPSIS\n.B oledsim\n.I COMMAND\n.RI [ ARGUMENTS ]\n"
         ".SH DESCRIPTION\nEach simulated device sits behind a pseudo\\-terminal, is drawn in a "
         "window with keys that can be clicked, and is driven by JSON scenarios.\n"
         ".SH DEVICE TYPES");
    for (const device_desc_t *const *desc = device_types; *desc; desc++) {
        print_roff(".TP\n.B ", (*desc)->type, "\n");
        print_roff("", (*desc)->title, "\n");
    }
    puts(".SH COMMANDS");
    for (const cli_command_t *const *command = cli_commands; *command; command++) {
        if ((*command)->summary)
            print_man_command(*command);
    }
    puts(".SH STEPS\nScenario files, the control socket and\n.B oledsim ctl\nshare these.");
    for (size_t i = 0; step_table_at(all_steps, i); i++) {
        print_roff(".TP\n.B ", step_table_at(all_steps, i)->name, "\n");
        print_roff("", step_table_at(all_steps, i)->summary, "\n");
    }
    puts(".SH ENVIRONMENT\n"
         ".TP\n.B OLEDSIM_DIR\nThe folder of the ports and the control socket.\n"
         ".TP\n.BI OLEDSIM_PORT_ ID\nSet for a started program: the path of each port.\n"
         ".TP\n.B NO_COLOR\nTurns colour off.\n"
         ".SH EXIT STATUS\n0 for success, 1 if a check failed, 2 for bad usage or bad input.");
}

static void print_markdown(const char *before, const char *text, const char *after)
{
    fputs(before, stdout);
    for (const char *at = text; *at; at++) {
        if (strchr("<*|$", *at))
            putchar('\\');
        putchar(*at);
    }
    fputs(after, stdout);
}

static void print_reference_option(const cli_option_t *option)
{
    if (option->letter)
        printf("| `-%c`, `--%s", option->letter, option->name);
    else
        printf("| `--%s", option->name);
    fputs(option->value ? " " : "", stdout);
    for (const char *at = option->value; at && *at; at++)
        printf("%s%c", *at == '|' ? "\\" : "", *at);
    print_markdown("` | ", option->help, " |\n");
}

static void print_reference(void)
{
    for (const cli_command_t *const *each = cli_commands; *each; each++) {
        const cli_command_t *command = *each;
        if (!command->summary)
            continue;
        printf("\n## %s\n\n`oledsim %s%s%s`\n\n", command->name, command->name,
               *command->usage ? " " : "", command->usage);
        print_markdown("", command->summary, ".\n");
        if (command->details)
            printf("\n```text\n%s\n```\n", command->details);
        if (command->options && command->options->name)
            puts("\n| Option | Meaning |\n|---|---|");
        for (const cli_option_t *option = command->options; option && option->name; option++)
            print_reference_option(option);
        puts("\n```sh");
        for (const char *const *example = command->examples; *example; example++)
            puts(*example);
        puts("```");
    }
}

static void print_bash_command(const cli_command_t *command)
{
    printf("    %s)\n        options='--help", command->name);
    for (const cli_option_t *option = command->options; option && option->name; option++)
        printf(" --%s", option->name);
    puts("'\n        case $previous in");
    for (const cli_option_t *option = command->options; option && option->name; option++) {
        if (!option->value || *option->value == '[')
            continue;
        printf("        --%s) words='", option->name);
        for (const char *at = option->value; strchr(option->value, '|') && *at; at++)
            putchar(*at == '|' ? ' ' : *at);
        puts("' ;;");
    }
    printf("        *) words='");
    for (size_t i = 0; command == &ctl_command && step_table_at(all_steps, i); i++)
        printf("%s ", step_table_at(all_steps, i)->name);
    bool takes_type = strstr(command->usage, "RIG") || strstr(command->usage, "TYPE");
    for (const device_desc_t *const *desc = device_types; takes_type && *desc; desc++)
        printf("%s ", (*desc)->type);
    puts(command == &card_command ? "import export list check graph' ;;" : "' ;;");
    puts("        esac ;;");
}

static void print_bash_completion(void)
{
    puts("_oledsim() {\n"
         "    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}\n"
         "    local options='--help --version' words=''\n"
         "    case ${COMP_WORDS[1]} in");
    for (const cli_command_t *const *command = cli_commands; *command; command++) {
        if ((*command)->summary)
            print_bash_command(*command);
    }
    printf("    esac\n    ((COMP_CWORD == 1)) && words='");
    for (const cli_command_t *const *command = cli_commands; *command; command++) {
        if ((*command)->summary)
            printf("%s ", (*command)->name);
    }
    puts("'\n"
         "    [[ $current == -* ]] && words=$options\n"
         "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
         "}\n"
         "complete -o default -F _oledsim oledsim");
}

static int manual(const cli_arguments_t *arguments)
{
    const char *kind = arguments->operand_count == 1 ? arguments->operands[0] : "";
    if (strcmp(kind, "man") == 0)
        print_man_page();
    else if (strcmp(kind, "markdown") == 0)
        print_reference();
    else if (strcmp(kind, "bash") == 0)
        print_bash_completion();
    else
        return cli_misuse(&manual_command, "give man, markdown or bash");
    return 0;
}

const cli_command_t manual_command = {
    "manual",
    "man|markdown|bash",
    .examples = (const char *const[]){"oledsim manual man | man -l -", NULL},
    .main = manual,
};
