#include "sim/app/serve/serve.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "sim/app/serve/program.h"
#include "sim/base/front_end.h"
#include "sim/base/process/signals.h"
#include "sim/system/connect/shared_clock.h"
#include "ui/glue/serve.h"

// Runs until loop_stop, in a window unless it is to be headless or there is no display.
static void serve(live_t *live)
{
    problem_t problem;
    if (!live->settings->headless) {
        if (window_serve(live, &problem))
            return;
        notice("%s; carrying on headless", problem.text);
    }
    live_announce(live);
    loop_run(live->simulator->loop);
}

// Until the simulator takes the signals over, there is nothing to remove.
static void leave_at_once(int signal_number)
{
    (void)signal_number;
    _exit(0);
}

int serve_rig(const live_settings_t *settings, const char *rig, char *const *command)
{
    (void)command;
    stop_signals_handle(leave_at_once);
    live_t live = {.settings = settings};
    problem_t problem;
    if (!live_open(&live, rig, &problem))
        return problem_report(&problem);
    serve(&live);
    if (live.simulator && live.scenario->strict)
        live_finish(&live, false);
    return live_close(&live);
}

// What CMD gets to clean up in, once the window has been closed.
static const struct timeval notice_period = {2, 0};

typedef struct {
    live_t live;
    char *const *command;
    program_t program;
    struct event *suspension; // or NULL
} session_t;

// Ctrl-Z stops the program too, so the time until `fg` must not count against a check's `within`.
static void on_suspension(evutil_socket_t number, short what, void *loop)
{
    (void)number, (void)what;
    loop_catch_up(loop);
    scheduler_release_pace(loop_scheduler(loop));
    suspend_process();
    scheduler_hold_pace(loop_scheduler(loop));
    loop_settle(loop);
}

static void catch_suspension(session_t *session)
{
    struct sigaction inherited;
    sigaction(SIGTSTP, NULL, &inherited);
    if (inherited.sa_handler == SIG_IGN)
        return;
    loop_t *loop = session->live.simulator->loop;
    session->suspension = evsignal_new(loop_base(loop), SIGTSTP, on_suspension, loop);
    event_add(session->suspension, NULL);
}

static void start_program(void *context)
{
    session_t *session = context;
    launch_plan_t plan = {session->command, .ports = session->live.simulator->ports};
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

int serve_program(const live_settings_t *settings, const char *rig, char *const *command)
{
    session_t session = {.live = {.settings = settings, .hosting = true}, .command = command};
    problem_t problem;
    if (!live_open(&session.live, rig, &problem))
        return problem_report(&problem);
    loop_t *loop = session.live.simulator->loop;
    session.program = (program_t){loop_base(loop), stop_loop, loop};
    program_prepare(&session.program);
    catch_suspension(&session);
    stop_signals_release();
    loop_post(loop, start_program, &session); // so that it never waits for the window to open
    serve(&session.live);
    if (!session.program.ended)
        dismiss_program(&session.program, loop);
    if (session.suspension)
        event_free(session.suspension);
    live_finish(&session.live, session.program.status == 0);
    if (shared_clock_has_failed(session.live.simulator))
        session.program.status = EXIT_CHECK_FAILED;
    stop_signals_hold(); // its handlers go now, and the ports are still to be removed
    program_free(&session.program);
    int verdict = live_close(&session.live);
    return session.program.status != 0 ? session.program.status : verdict;
}
