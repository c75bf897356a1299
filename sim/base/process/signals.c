#include "sim/base/process/signals.h"

size_t stop_signals_list(int numbers[MOST_STOP_SIGNALS])
{
    size_t count = 0;
    numbers[count++] = SIGINT;
    numbers[count++] = SIGTERM;
    struct sigaction hang_up;
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN)
        numbers[count++] = SIGHUP;
    return count;
}

void stop_signals_handle(void (*handler)(int))
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    int numbers[MOST_STOP_SIGNALS];
    for (size_t i = 0, count = stop_signals_list(numbers); i < count; i++)
        sigaction(numbers[i], &action, NULL);
}

static sigset_t change_mask(int how)
{
    sigset_t signals, before;
    sigemptyset(&signals);
    int numbers[MOST_STOP_SIGNALS];
    for (size_t i = 0, count = stop_signals_list(numbers); i < count; i++)
        sigaddset(&signals, numbers[i]);
    pthread_sigmask(how, &signals, &before);
    return before;
}

void stop_signals_hold(void)
{
    change_mask(SIG_BLOCK);
}

void stop_signals_release(void)
{
    change_mask(SIG_UNBLOCK);
}

sigset_t stop_signals_delay(void)
{
    return change_mask(SIG_BLOCK);
}

void stop_signals_resume(const sigset_t *before)
{
    pthread_sigmask(SIG_SETMASK, before, NULL);
}

static sigset_t mask_suspension(int how)
{
    sigset_t suspension, before;
    sigemptyset(&suspension);
    sigaddset(&suspension, SIGTSTP);
    pthread_sigmask(how, &suspension, &before);
    return before;
}

sigset_t suspension_delay(void)
{
    return mask_suspension(SIG_BLOCK);
}

void suspend_process(void)
{
    struct sigaction handler;
    sigaction(SIGTSTP, &(struct sigaction){.sa_handler = SIG_DFL}, &handler);
    sigset_t before = mask_suspension(SIG_UNBLOCK);
    raise(SIGTSTP);
    stop_signals_resume(&before);
    sigaction(SIGTSTP, &handler, NULL);
}

// A signal that is ignored waits too while it is blocked, but will stop nothing.
bool stop_signal_is_waiting(void)
{
    sigset_t waiting;
    sigpending(&waiting);
    int numbers[MOST_STOP_SIGNALS];
    for (size_t i = 0, count = stop_signals_list(numbers); i < count; i++) {
        struct sigaction action;
        if (sigismember(&waiting, numbers[i]) && sigaction(numbers[i], NULL, &action) == 0 &&
            action.sa_handler != SIG_IGN)
            return true;
    }
    return false;
}
