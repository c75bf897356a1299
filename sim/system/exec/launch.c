#include "sim/system/exec/launch.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/disk/resources.h"
#include "sim/system/clock/host_clock.h"
#include "sim/system/exec/obstacle.h"
#include "sim/system/exec/protocol.h"
#include "sim/system/pty/guest.h"
#include "sim/system/pty/local_socket.h"

enum { CANNOT_RUN = 126, NOT_FOUND = 127 };

struct launch {
    pid_t launcher;
    int channel;
    char *adapters;
    char *knock;
    char *shortfall;
};

typedef struct {
    char **entries; // "NAME=value"
    size_t count;
} environment_t;

// Takes `entry`, which may be the NULL that ends the list.
static void append(environment_t *environment, char *entry)
{
    environment->entries = grow(environment->entries, environment->count, sizeof(char *));
    environment->entries[environment->count++] = entry;
}

// Adds the entries whose names are not there yet.
static void add_missing(environment_t *environment, char *const *entries)
{
    size_t known = environment->count;
    for (; entries && *entries; entries++) {
        size_t length = strcspn(*entries, "=") + 1, i = 0;
        while (i < known && strncmp(environment->entries[i], *entries, length) != 0)
            i++;
        if (i == known)
            append(environment, text_copy(*entries));
    }
}

static void environment_free(environment_t *environment)
{
    for (size_t i = 0; i < environment->count; i++)
        free(environment->entries[i]);
    free(environment->entries);
}

static bool missing_part(const char *path, int cause, problem_t *problem)
{
    return problem_set(problem, "%s: cannot use this part of oledsim: %s; install oledsim again",
                       path, strerror(cause));
}

// LD_PRELOAD has no way to quote a space or a colon, so such a path is reached through a link.
static bool add_library(launch_order_t *order, const char *file, problem_t *problem)
{
    char *library = resource_library(file);
    bool good = access(library, R_OK) == 0 || missing_part(library, errno, problem);
    char *name = strpbrk(library, " :") ? path_join(order->adapters, file) : NULL;
    if (good && name && (strpbrk(name, " :") || symlink(library, name) != 0))
        good = problem_set(problem,
                           "%s: cannot preload it from a path with a space or a colon; set TMPDIR "
                           "to a folder whose path has none",
                           library);
    size_t used = strlen(order->library);
    snprintf(order->library + used, sizeof order->library - used, "%s%s", used ? ":" : "",
             name ? name : library);
    free(name);
    free(library);
    return good;
}

// A simulator whose hosts live on its clock keeps that in its folder.
static bool share_clock(launch_order_t *order, const launch_plan_t *plan,
                        environment_t *environment, problem_t *problem)
{
    char *clock = path_join(order->dir, HOST_CLOCK_FILE);
    bool is_virtual = path_exists(clock);
    if (is_virtual)
        append(environment, text_format(HOST_CLOCK_VARIABLE "=%s", clock));
    free(clock);
    return !is_virtual || (program_can_follow(plan->command[0], plan->folder, problem) &&
                           add_library(order, HOST_CLOCK_LIBRARY, problem));
}

// The launcher starts with every signal blocked, and keeps them so.
static void describe_spawn(const launch_plan_t *plan, int channel,
                           posix_spawn_file_actions_t *actions, posix_spawnattr_t *attributes)
{
    sigset_t all;
    sigfillset(&all);
    posix_spawnattr_init(attributes);
    posix_spawnattr_setsigmask(attributes, &all);
    posix_spawnattr_setsigdefault(attributes, &all);
    posix_spawnattr_setflags(attributes, plan->output
                                             ? POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF |
                                                   POSIX_SPAWN_SETSID
                                             : POSIX_SPAWN_SETSIGMASK);
    posix_spawn_file_actions_init(actions);
    posix_spawn_file_actions_adddup2(actions, channel, channel);
    if (plan->folder)
        posix_spawn_file_actions_addchdir_np(actions, plan->folder);
    if (plan->output) {
        posix_spawn_file_actions_adddup2(actions, plan->output, STDOUT_FILENO);
        posix_spawn_file_actions_adddup2(actions, plan->output, STDERR_FILENO);
        posix_spawn_file_actions_addopen(actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    }
}

static bool spawn_launcher(launch_t *launch, const launch_plan_t *plan, char *const *environment,
                           problem_t *problem)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return problem_set(problem, "cannot start %s: %s", plan->command[0], strerror(errno));
    launch->channel = ends[0];

    size_t count = 0;
    while (plan->command[count])
        count++;
    char **arguments = allocate(count + 3, sizeof(char *)), channel[16];
    snprintf(channel, sizeof channel, "%d", ends[1]);
    arguments[0] = "launcher";
    arguments[1] = channel;
    memcpy(arguments + 2, plan->command, count * sizeof(char *));

    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    describe_spawn(plan, ends[1], &actions, &attributes);
    char *path = resource_library("launcher");
    int error = posix_spawn(&launch->launcher, path, &actions, &attributes, arguments, environment);
    if (error && access(path, X_OK) != 0)
        missing_part(path, error, problem);
    else if (error)
        problem_set(problem, "cannot start %s: %s", plan->command[0], strerror(error));
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    free(path);
    free(arguments);
    close(ends[1]);
    return error == 0;
}

static ssize_t receive(const launch_t *launch, void *message, size_t size, int flags)
{
    return TEMP_FAILURE_RETRY(recv(launch->channel, message, size, flags));
}

static bool await_start(launch_t *launch, const char *program, int *status, problem_t *problem)
{
    launch_start_t start;
    if (receive(launch, &start, sizeof start, 0) != sizeof start)
        return problem_set(problem, "cannot start %s: the launcher ended early", program);
    if (start.failure[0])
        return problem_set(problem, "cannot start %s: %s", program, start.failure);
    if (start.error) {
        *status = start.error == ENOENT ? NOT_FOUND : CANNOT_RUN;
        return problem_set(problem, "%s: cannot run it: %s; %s", program, strerror(start.error),
                           start.error == ENOENT ? "check its name and PATH"
                                                 : "check that it is an executable program");
    }
    if (start.no_namespace[0])
        launch->shortfall = text_format(
            "no user namespace (%s), so the adapters' files are shown call by call: inotify tells "
            "of no plug, and what sudo starts or, without seccomp, static programs cannot see "
            "/dev/ttyUSB*",
            start.no_namespace);
    return true;
}

// The kernel tells the library where an open folder is by its true path.
static bool make_folder(launch_t *launch, problem_t *problem)
{
    launch->adapters = folder_make_temporary(problem);
    char *true_path = launch->adapters ? realpath(launch->adapters, NULL) : NULL;
    if (true_path) {
        free(launch->adapters);
        launch->adapters = true_path;
    }
    return launch->adapters != NULL;
}

static bool send_order(const launch_t *launch, const launch_order_t *order, problem_t *problem)
{
    int listener = local_listen(launch->adapters, LAUNCHER_SOCKET);
    bool sent =
        listener >= 0 && descriptors_send(launch->channel, order, sizeof *order, &listener, 1);
    if (!sent)
        problem_set(problem, "%s: cannot make a socket there: %s; check TMPDIR", launch->adapters,
                    strerror(errno));
    if (listener >= 0)
        close(listener);
    return sent;
}

static bool knock(launch_t *launch, const char *dir, problem_t *problem)
{
    launch->knock = text_format("%s/" KNOCK_PREFIX "%s", dir, path_name(launch->adapters));
    return symlink(launch->adapters, launch->knock) == 0 ||
           problem_set(problem, "%s: cannot join the simulator there: %s; run as its user", dir,
                       strerror(errno));
}

static bool start(launch_t *launch, const launch_plan_t *plan, environment_t *environment,
                  problem_t *problem)
{
    if (!make_folder(launch, problem))
        return false;
    const char *dir = plan->ports ? ports_dir(plan->ports) : plan->dir;
    launch_order_t order = {.dir_is_temporary = plan->ports && ports_dir_is_temporary(plan->ports)};
    snprintf(order.adapters, sizeof order.adapters, "%s", launch->adapters);
    snprintf(order.dir, sizeof order.dir, "%s", dir);
    if (!share_clock(&order, plan, environment, problem))
        return false;
    append(environment, text_format("OLEDSIM_DIR=%s", dir));
    add_missing(environment, plan->variables);
    add_missing(environment, environ);
    append(environment, NULL);

    return add_library(&order, "liboledsim-preload.so", problem) &&
           spawn_launcher(launch, plan, environment->entries, problem) &&
           send_order(launch, &order, problem) &&
           (plan->ports ? ports_admit_guest(plan->ports, launch->adapters, problem)
                        : knock(launch, dir, problem));
}

launch_t *launch_start(const launch_plan_t *plan, int *status, problem_t *problem)
{
    launch_t *launch = allocate(1, sizeof *launch);
    launch->channel = -1;
    *status = EXIT_BAD_INPUT;
    environment_t environment = {0};
    bool good = start(launch, plan, &environment, problem) &&
                await_start(launch, plan->command[0], status, problem);
    environment_free(&environment);
    if (good)
        return launch;
    launch_destroy(launch);
    return NULL;
}

const char *launch_shortfall(const launch_t *launch)
{
    return launch->shortfall;
}

void launch_signal(const launch_t *launch, int number)
{
    send(launch->channel, &number, sizeof number, MSG_NOSIGNAL | MSG_DONTWAIT);
}

int launch_descriptor(const launch_t *launch)
{
    return launch->channel;
}

bool launch_has_ended(const launch_t *launch, launch_ending_t *ending)
{
    int status = 0;
    ssize_t size = receive(launch, &status, sizeof status, MSG_DONTWAIT);
    if (size < 0 && errno == ECONNRESET) // it left a signal unread; its report comes next
        size = receive(launch, &status, sizeof status, MSG_DONTWAIT);
    if (size < 0 && errno == EAGAIN)
        return false;
    // A launcher that was killed reports nothing, and takes the program with it.
    int number = size != sizeof status ? SIGKILL : WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    *ending = (launch_ending_t){number ? LAUNCH_SIGNALLED + number : WEXITSTATUS(status), number};
    return true;
}

void launch_destroy(launch_t *launch)
{
    if (!launch)
        return;
    if (launch->launcher > 0) {
        launch_signal(launch, SIGKILL);
        TEMP_FAILURE_RETRY(waitpid(launch->launcher, NULL, 0));
    }
    if (launch->channel >= 0)
        close(launch->channel);
    if (launch->adapters)
        tree_remove(launch->adapters);
    if (launch->knock)
        unlink(launch->knock);
    free(launch->knock);
    free(launch->adapters);
    free(launch->shortfall);
    free(launch);
}
