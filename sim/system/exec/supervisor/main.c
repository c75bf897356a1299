// The launcher: runs one command among simulated adapters, as sim/system/exec/protocol.h describes.
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "sim/base/memory.h"
#include "sim/base/problem.h"
#include "sim/base/process/terminal.h"
#include "sim/files/disk/files.h"
#include "sim/system/exec/protocol.h"
#include "sim/system/exec/supervisor/family.h"
#include "sim/system/exec/supervisor/wine.h"
#include "sim/system/pty/local_socket.h"

enum { HANG_UP_MILLISECONDS = 1000 };

// Runs until the command ends. False if oledsim went first.
static bool supervise(int channel, family_t *family, stage_t *stage)
{
    while (!family->ended) {
        struct pollfd watched[] = {{channel, POLLIN},
                                   {family->deaths, POLLIN},
                                   {stage->listener, POLLIN},
                                   {stage->simulator, POLLIN},
                                   {stage->overlay.changes, POLLIN},
                                   {stage->monitors.activity, POLLIN}};
        poll(watched, COUNT_OF(watched), -1);
        int number = 0;
        if (watched[0].revents && recv(channel, &number, sizeof number, 0) != sizeof number)
            return false;
        if (number)
            family_signal(family, number);
        if (watched[1].revents)
            family_reap(family);
        if (watched[2].revents)
            stage_take_visitors(stage);
        if (watched[3].revents)
            stage_take_news(stage);
        if (watched[4].revents)
            overlay_refresh(&stage->overlay);
        if (watched[5].revents)
            monitors_serve(&stage->monitors);
    }
    return true;
}

// False if oledsim went first.
static bool run(int channel, int listener, const launch_order_t *order, char *const *command)
{
    launch_start_t start = {0};
    stage_t stage;
    problem_t problem;
    stage_set(&stage, order, channel, listener, &start);
    if (!start.failure[0] && !wine_prepare(&stage, command[0], &problem))
        text_fit(start.failure, sizeof start.failure, "%s", problem.text);

    family_t family = {0};
    if (!start.failure[0])
        start.error = family_start(&family, command, &stage.view, order->library);
    send(channel, &start, sizeof start, MSG_NOSIGNAL);
    bool heard = start.failure[0] || start.error || supervise(channel, &family, &stage);
    family_end(&family);
    wine_clean_up(&stage);
    stage_free(&stage);
    return send(channel, &family.status, sizeof family.status, MSG_NOSIGNAL) > 0 && heard;
}

// If one signal killed both, oledsim may take a moment longer to go.
static bool has_hung_up(int channel)
{
    return poll(&(struct pollfd){channel}, 1, HANG_UP_MILLISECONDS) > 0;
}

int main(int argc, char **argv)
{
    front_end_set(&terminal_front_end);
    static launch_order_t order;
    int channel = argc > 2 ? (int)strtol(argv[1], NULL, 10) : -1, listener = -1;
    if (fcntl(channel, F_SETFD, FD_CLOEXEC) != 0 ||
        descriptors_receive(channel, &order, sizeof order, &listener, 1) != sizeof order) {
        notice("the launcher is not for running by hand; use \"oledsim exec\"");
        return EXIT_BAD_INPUT;
    }
    signal(SIGCHLD, SIG_DFL);
    family_t guarded;
    if (family_guard(&guarded) == 0)
        return run(channel, listener, &order, argv + 2) ? EXIT_SUCCESS : EXIT_FAILURE;

    tree_remove(order.adapters);
    if (guarded.status != 0 && order.dir_is_temporary && has_hung_up(channel))
        tree_remove(order.dir);
    return EXIT_SUCCESS;
}
