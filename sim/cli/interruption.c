#include "sim/cli/interruption.h"

#include "sim/base/process/signals.h"

static volatile sig_atomic_t caught;

static void on_signal(int number)
{
    if (caught && signal(number, SIG_DFL) != SIG_ERR)
        raise(number);
    caught = number;
}

void interruption_catch(void)
{
    stop_signals_handle(on_signal);
}

int interruption_signal(void)
{
    return caught;
}

bool interruption_came(void *unused)
{
    (void)unused;
    return caught != 0;
}
