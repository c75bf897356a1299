// oledsim exec
#include <signal.h>
#include <stdlib.h>

#include "sim/base/signals.h"
#include "sim/cli/exec/join.h"
#include "sim/cli/exec/program.h"
#include "sim/cli/live.h"

// What CMD gets to clean up in, once the window has been closed.
static const struct timeval notice_period = {2, 0};

typedef struct {
    live_t live;
    program_t program;
} session_t;

static void start_program(void *context)
{
    session_t *session = context;
    launch_plan_t plan = {session->live.arguments->program,
                          .ports = session->live.simulator->ports};
    program_start(&session->program, &plan);
}

static void stop_loop(void *loop)
{
    loop_catch_up(loop);
    loop_stop(loop);
}

static void kill_program(evutil_socket_t none, short what, void *program)
{
    (void)none, (void)what;
    program_signal(program, SIGKILL);
}

// The devices go on answering meanwhile, so that it can turn them off.
static void dismiss_program(program_t *program, loop_t *loop)
{
    struct event *deadline = evtimer_new(loop_base(loop), kill_program, program);
    evtimer_add(deadline, &notice_period);
    program_signal(program, SIGTERM);
    while (!program->ended)
        loop_run(loop);
    event_free(deadline);
}

static int host(const cli_arguments_t *arguments)
{
    session_t session = {.live = {.arguments = arguments, .hosting = true}};
    problem_t problem;
    if (!live_open(&session.live, arguments->operand_count ? arguments->operands[0] : NULL,
                   &problem))
        return problem_report(&problem);
    loop_t *loop = session.live.simulator->loop;
    session.program = (program_t){loop_base(loop), stop_loop, loop};
    program_prepare(&session.program);
    stop_signals_release();
    loop_post(loop, start_program, &session); // so that it never waits for the window to open
    live_serve(&session.live);
    if (!session.program.ended)
        dismiss_program(&session.program, loop);
    live_finish(&session.live, session.program.status == 0);
    stop_signals_hold(); // its handlers go now, and the ports are still to be removed
    program_free(&session.program);
    int verdict = live_close(&session.live);
    return session.program.status != 0 ? session.program.status : verdict;
}

static int exec(const cli_arguments_t *arguments)
{
    if (!arguments->program)
        return cli_misuse(&exec_command, "put -- before the program to run, as in: oledsim exec "
                                         "optimus -- python3 host.py");
    if (arguments->operand_count > 1)
        return cli_misuse(&exec_command, "give one RIG; a scenario file can list several devices");
    bool joining = arguments->operand_count == 0 && cli_flag(arguments, "dir");
    return joining ? exec_join(arguments) : host(arguments);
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
