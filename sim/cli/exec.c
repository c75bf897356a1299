// oledsim exec
#include <string.h>

#include "sim/app/serve/join.h"
#include "sim/app/serve/serve.h"
#include "sim/cli/live_options.h"

static const char *option_for_a_rig(const cli_arguments_t *arguments)
{
    for (size_t i = 0; i < arguments->given_count; i++) {
        const char *name = arguments->given[i].option->name;
        if (strcmp(name, "dir") != 0 && strcmp(name, "strict") != 0 &&
            strcmp(name, "headless") != 0)
            return name;
    }
    return NULL;
}

static int exec(const cli_arguments_t *arguments)
{
    if (!arguments->program)
        return cli_misuse(&exec_command, "put -- before the program to run, as in: oledsim exec "
                                         "optimus -- python3 host.py");
    if (arguments->operand_count > 1)
        return cli_misuse(&exec_command, "give one RIG; a scenario file can list several devices");
    if (arguments->operand_count > 0 || !cli_flag(arguments, "dir"))
        return live_options_serve(arguments, serve_program);
    if (option_for_a_rig(arguments))
        return cli_misuse(&exec_command,
                          "--%s cannot change the running simulator that --dir with no RIG joins; "
                          "give it to that one, or name a RIG",
                          option_for_a_rig(arguments));
    return exec_join(cli_value(arguments, "dir"), arguments->program,
                     cli_flag(arguments, "strict"));
}

const cli_command_t exec_command = {
    "exec",
    "[OPTIONS] [RIG] -- CMD...",
    "Run a host program that sees each device as a USB serial adapter",
    "CMD sees the devices as /dev/ttyUSBn, listed with their USB identities and with\n"
    "working modem lines. Each one's path is also in OLEDSIM_PORT_<ID>. It needs no\n"
    "root. exec ends with CMD, and with its status; standard output is CMD's alone.\n"
    "\n"
    "RIG is as for run, but the ports go in a fresh private folder. With --dir and no\n"
    "RIG, CMD joins the simulator that is already running there.",
    live_options,
    (const char *const[]){"oledsim exec optimus -- python3 host.py",
                          "oledsim exec rig.json --headless --strict -- ./host /dev/ttyUSB0",
                          "oledsim exec cl04fl -- picocom -b 115200 /dev/ttyUSB0",
                          "oledsim exec --dir ports -- gdb ./host", NULL},
    .takes_program = true,
    .main = exec,
};
