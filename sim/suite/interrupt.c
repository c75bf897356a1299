#include "sim/suite/interrupt.h"

#include <errno.h>
#include <signal.h>
#include <sys/socket.h>

#include "sim/base/memory.h"

static volatile sig_atomic_t watched_socket = -1, caught;

static void on_signal(int number)
{
    int saved = errno;
    caught = number;
    shutdown(watched_socket, SHUT_RD);
    errno = saved;
}

static void set_handler(void (*handler)(int))
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction action;
        sigaction(numbers[i], NULL, &action);
        if (numbers[i] == SIGHUP && action.sa_handler == SIG_IGN)
            continue; // under nohup
        action = (struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART};
        sigaction(numbers[i], &action, NULL);
    }
}

void interrupt_catch(int socket)
{
    watched_socket = socket;
    set_handler(on_signal);
}

int interrupt_signal(void)
{
    return caught;
}

void interrupt_release(void)
{
    set_handler(SIG_DFL);
    if (caught)
        raise(caught);
}
