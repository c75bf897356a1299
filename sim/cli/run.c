// oledsim run
#include <unistd.h>

#include "sim/base/signals.h"
#include "sim/cli/live.h"

// Until the simulator takes the signals over, there is nothing to remove.
static void leave_at_once(int signal_number)
{
    (void)signal_number;
    _exit(0);
}

static int run(const cli_arguments_t *arguments)
{
    if (arguments->operand_count > 1)
        return cli_misuse(&run_command, "give one RIG; a scenario file can list several devices");
    stop_signals_handle(leave_at_once);
    live_t live = {.arguments = arguments};
    problem_t problem;
    if (!live_open(&live, arguments->operand_count ? arguments->operands[0] : NULL, &problem))
        return problem_report(&problem);
    live_serve(&live);
    if (live.simulator && live.scenario->strict)
        live_finish(&live, false);
    return live_close(&live);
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
