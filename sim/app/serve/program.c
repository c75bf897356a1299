#include "sim/app/serve/program.h"

#include <signal.h>

#include "sim/base/front_end.h"

static const int relayed[RELAYED_SIGNAL_COUNT] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM,
                                                  SIGUSR1, SIGUSR2, SIGALRM};

static void end(program_t *program, int status)
{
    program->ended = true;
    program->status = status;
    program->on_end(program->context);
}

void program_signal(program_t *program, int number)
{
    if (program->ended)
        program->on_end(program->context);
    else if (program->launch)
        launch_signal(program->launch, number);
    else
        end(program, LAUNCH_SIGNALLED + number);
}

static void on_signal(evutil_socket_t number, short what, void *program)
{
    (void)what;
    program_signal(program, number);
}

static void on_ending(evutil_socket_t descriptor, short what, void *context)
{
    (void)descriptor, (void)what;
    program_t *program = context;
    launch_ending_t ending;
    if (!launch_has_ended(program->launch, &ending))
        return;
    event_del(program->ending);
    end(program, ending.status);
}

// One that is ignored, as under nohup, stays so until the program has inherited that.
static void catch_signals(program_t *program)
{
    for (size_t i = 0; i < RELAYED_SIGNAL_COUNT; i++) {
        struct sigaction inherited;
        sigaction(relayed[i], NULL, &inherited);
        if (program->signals[i] || (inherited.sa_handler == SIG_IGN && !program->launch))
            continue;
        program->signals[i] = evsignal_new(program->base, relayed[i], on_signal, program);
        event_add(program->signals[i], NULL);
    }
}

void program_prepare(program_t *program)
{
    catch_signals(program);
}

void program_start(program_t *program, const launch_plan_t *plan)
{
    if (program->ended)
        return;
    int status = 0;
    problem_t problem;
    program->launch = launch_start(plan, &status, &problem);
    if (!program->launch) {
        problem_report(&problem);
        end(program, status);
        return;
    }
    catch_signals(program);
    if (launch_shortfall(program->launch))
        notice("%s", launch_shortfall(program->launch));
    program->ending = event_new(program->base, launch_descriptor(program->launch),
                                EV_READ | EV_PERSIST, on_ending, program);
    event_add(program->ending, NULL);
}

void program_free(program_t *program)
{
    if (program->ending)
        event_free(program->ending);
    launch_destroy(program->launch);
    for (size_t i = 0; i < RELAYED_SIGNAL_COUNT; i++) {
        if (program->signals[i])
            event_free(program->signals[i]);
    }
}
