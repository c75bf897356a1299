// oledsim run
#include "sim/app/serve/serve.h"
#include "sim/cli/live_options.h"

static int run(const cli_arguments_t *arguments)
{
    if (arguments->operand_count > 1)
        return cli_misuse(&run_command, "give one RIG; a scenario file can list several devices");
    return live_options_serve(arguments, serve_rig);
}

const cli_command_t run_command = {
    "run",
    "[OPTIONS] [RIG]",
    "Run a live simulator: a serial port for each device, and a window",
    "RIG is a scenario file, a design folder or a device type; with none, the built-in\n"
    "demo. It prints each port and the control socket, then \"ready\", plays the file's\n"
    "steps, and runs until it is interrupted or its window is closed.",
    live_options,
    (const char *const[]){"oledsim run", "oledsim run cl04fl --trace -", "oledsim run my-design/",
                          "oledsim run rig.json --headless --timing instant --state saved",
                          "oledsim run optimus --mirror optimus=/dev/ttyUSB0", NULL},
    .main = run,
};
