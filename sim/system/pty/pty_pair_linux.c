// openpty cannot be asked for close-on-exec, and a program that inherited a master would keep its
// port from ever hanging up. So openpty runs on a thread with a descriptor table of its own, which
// no fork copies, and hands the ends over through a socket.
#include "sim/system/pty/pty_pair.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <pty.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sim/system/pty/local_socket.h"

static void *open_apart(void *context)
{
    int socket = *(const int *)context, ends[2];
    if (close_range((unsigned)socket + 1, ~0U, CLOSE_RANGE_UNSHARE) != 0)
        return NULL;
    if (socket > 0)
        close_range(0, (unsigned)socket - 1, 0);
    if (openpty(&ends[0], &ends[1], NULL, NULL, NULL) == 0)
        descriptors_send(socket, "", 1, ends, 2);
    close_range(0, ~0U, 0); // a join does not wait for the table to go
    return NULL;
}

static bool open_on_thread(int ends[2])
{
    int sockets[2];
    if (socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, sockets) != 0)
        return false;
    sigset_t all;
    pthread_attr_t attributes;
    pthread_t thread;
    sigfillset(&all);
    pthread_attr_init(&attributes);
    pthread_attr_setsigmask_np(&attributes, &all);
    if (pthread_create(&thread, &attributes, open_apart, &sockets[1]) == 0)
        pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    close(sockets[1]);
    char byte = 0;
    descriptors_receive(sockets[0], &byte, 1, ends, 2);
    close(sockets[0]);
    if (ends[0] >= 0 && ends[1] < 0)
        close(ends[0]);
    return ends[1] >= 0;
}

// For a kernel older than 5.9, and to learn why the other way failed.
static bool open_here(int ends[2])
{
    if (openpty(&ends[0], &ends[1], NULL, NULL, NULL) != 0)
        return false;
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    return true;
}

bool pty_pair_open(pty_pair_t *pair)
{
    int ends[2];
    *pair = (pty_pair_t){.master = -1, .slave = -1};
    if (!open_on_thread(ends) && !open_here(ends))
        return false;
    *pair = (pty_pair_t){.master = ends[0], .slave = ends[1]};
    fcntl(pair->master, F_SETFL, O_NONBLOCK);
    ptsname_r(pair->master, pair->name, sizeof pair->name);
    struct termios mode = {0};
    tcgetattr(pair->slave, &mode);
    cfmakeraw(&mode);
    tcsetattr(pair->slave, TCSANOW, &mode);
    return true;
}

void pty_pair_close(pty_pair_t *pair)
{
    if (pair->master >= 0)
        close(pair->master);
    if (pair->slave >= 0)
        close(pair->slave);
    pair->master = pair->slave = -1;
}
