// The signal that ends a wait. The host may use the same signal for itself, and never sees a kick.
#include "sim/system/clock/preload/preload.h"

// The C library's own, which no sanitizer intercepts: ThreadSanitizer would put the handler off.
int __sigaction(int number, const struct sigaction *action, struct sigaction *old);

static struct sigaction hosts_action;
static PER_THREAD volatile unsigned taken;

static void on_signal(int number, siginfo_t *info, void *context)
{
    bool is_kick = info->si_code == SI_QUEUE && info->si_value.sival_int == KICK_VALUE;
    wait_notice_kick(); // two of a signal merge into one
    if (is_kick || hosts_action.sa_handler == SIG_DFL || hosts_action.sa_handler == SIG_IGN)
        taken++;
    else if (hosts_action.sa_flags & SA_SIGINFO)
        hosts_action.sa_sigaction(number, info, context);
    else
        hosts_action.sa_handler(number);
}

void kicks_listen(void)
{
    static _Atomic bool listening;
    if (listening)
        return;
    struct sigaction action = {.sa_sigaction = on_signal,
                               .sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK};
    __sigaction(KICK_SIGNAL, &action, NULL);
    listening = true;
}

unsigned kicks_taken(void)
{
    return taken;
}

void kicks_forget_since(unsigned count)
{
    taken = count;
}

const sigset_t *kicks_allowed(const sigset_t *mask, sigset_t *copy)
{
    if (!mask)
        return NULL;
    *copy = *mask;
    sigdelset(copy, KICK_SIGNAL);
    return copy;
}

WRAP(int, sigaction, int number, const struct sigaction *action, struct sigaction *old)
{
    if (number != KICK_SIGNAL)
        return NEXT(sigaction)(number, action, old);
    struct sigaction previous = hosts_action;
    if (action)
        hosts_action = *action;
    if (old)
        *old = previous;
    kicks_listen();
    return 0;
}

#define WRAP_SIGNAL(name)                                                                          \
    WRAP(sighandler_t, name, int number, sighandler_t handler)                                     \
    {                                                                                              \
        if (number != KICK_SIGNAL)                                                                 \
            return NEXT(name)(number, handler);                                                    \
        struct sigaction old;                                                                      \
        wrapped_sigaction(number, &(struct sigaction){.sa_handler = handler}, &old);               \
        return old.sa_handler;                                                                     \
    }

WRAP_SIGNAL(signal)
WRAP_SIGNAL(__sysv_signal) // what strict C makes of signal

WRAP(int, signalfd, int file, const sigset_t *signals, int flags)
{
    sigset_t copy;
    return NEXT(signalfd)(file, kicks_allowed(signals, &copy), flags);
}
