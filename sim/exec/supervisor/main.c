// The launcher: runs one command among simulated adapters, as sim/exec/protocol.h describes.
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "sim/base/files.h"
#include "sim/base/memory.h"
#include "sim/base/problem.h"
#include "sim/exec/protocol.h"
#include "sim/exec/supervisor/family.h"
#include "sim/exec/supervisor/namespace.h"
#include "sim/exec/supervisor/overlay.h"

enum { HANG_UP_MILLISECONDS = 1000 };

static void make_namespace(const launch_order_t *order, overlay_t *overlay, launch_start_t *start)
{
    const char *refusal = getenv(NO_NAMESPACE_VARIABLE);
    if (refusal && *refusal) {
        snprintf(start->no_namespace, sizeof start->no_namespace, NO_NAMESPACE_VARIABLE " is set");
        return;
    }
    int error = namespace_enter();
    if (!error && !overlay_create(overlay, order->adapters, order->dir))
        error = errno;
    if (error) {
        snprintf(start->no_namespace, sizeof start->no_namespace, "this system refuses one: %s",
                 strerror(error));
        setenv(NO_NAMESPACE_VARIABLE, "1", true);
    } else {
        setenv("SYSTEMD_DEVICE_VERIFY_SYSFS", "0", true); // or libudev skips what is on a tmpfs
    }
}

static void preload(const launch_order_t *order)
{
    const char *others = getenv("LD_PRELOAD");
    char *list = others && *others ? text_format("%s:%s", others, order->library)
                                   : text_copy(order->library);
    setenv("LD_PRELOAD", list, true);
    setenv(ADAPTERS_VARIABLE, order->adapters, true);
    free(list);
}

// Runs until the command ends. False if oledsim went first.
static bool supervise(int channel, family_t *family, const overlay_t *overlay)
{
    struct pollfd watched[] = {
        {channel, POLLIN}, {family->deaths, POLLIN}, {overlay->changes, POLLIN}};
    while (!family->ended) {
        poll(watched, COUNT_OF(watched), -1);
        int number = 0;
        if (watched[0].revents && recv(channel, &number, sizeof number, 0) != sizeof number)
            return false;
        if (number)
            family_signal(family, number);
        if (watched[1].revents)
            family_reap(family);
        if (watched[2].revents)
            overlay_refresh(overlay);
    }
    return true;
}

// False if oledsim went first.
static bool run(int channel, const launch_order_t *order, char *const *command)
{
    launch_start_t start = {0};
    overlay_t overlay = {.changes = -1};
    make_namespace(order, &overlay, &start);
    preload(order);

    family_t family;
    start.error = family_start(&family, command);
    send(channel, &start, sizeof start, MSG_NOSIGNAL);
    bool heard = start.error || supervise(channel, &family, &overlay);
    family_end(&family);
    overlay_free(&overlay);
    return send(channel, &family.status, sizeof family.status, MSG_NOSIGNAL) > 0 && heard;
}

// If one signal killed both, oledsim may take a moment longer to go.
static bool has_hung_up(int channel)
{
    return poll(&(struct pollfd){channel}, 1, HANG_UP_MILLISECONDS) > 0;
}

int main(int argc, char **argv)
{
    static launch_order_t order;
    int channel = argc > 2 ? (int)strtol(argv[1], NULL, 10) : -1;
    if (fcntl(channel, F_SETFD, FD_CLOEXEC) != 0 ||
        recv(channel, &order, sizeof order, 0) != sizeof order) {
        notice("the launcher is not for running by hand; use \"oledsim exec\"");
        return EXIT_BAD_INPUT;
    }
    signal(SIGCHLD, SIG_DFL);
    family_t guarded;
    if (family_guard(&guarded) == 0)
        return run(channel, &order, argv + 2) ? EXIT_SUCCESS : EXIT_FAILURE;

    tree_remove(order.adapters);
    if (guarded.status != 0 && order.dir_is_temporary && has_hung_up(channel))
        tree_remove(order.dir);
    return EXIT_SUCCESS;
}
