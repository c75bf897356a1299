#include "sim/app/suite/interrupt.h"

#include <errno.h>
#include <signal.h>
#include <sys/socket.h>

#include "sim/base/process/signals.h"

static volatile sig_atomic_t watched_socket = -1, caught;

static void on_signal(int number)
{
    int saved = errno;
    caught = number;
    shutdown(watched_socket, SHUT_RD);
    errno = saved;
}

void interrupt_catch(int socket)
{
    watched_socket = socket;
    stop_signals_handle(on_signal);
}

int interrupt_signal(void)
{
    return caught;
}

void interrupt_release(void)
{
    stop_signals_handle(SIG_DFL);
    if (caught)
        raise(caught);
}
