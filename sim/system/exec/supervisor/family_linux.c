// As a subreaper, this process inherits every orphan below it, so its children lead to them all.
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/system/exec/protocol.h"
#include "sim/system/exec/reach/filter.h"
#include "sim/system/exec/supervisor/family.h"

static bool take_pending(const sigset_t *signals)
{
    return sigtimedwait(signals, NULL, &(struct timespec){0}) > 0;
}

static sigset_t only(int number)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, number);
    return signals;
}

// Returns only if it fails.
static void become(char *const *command, const view_t *view, const char *library, int failures)
{
    sigset_t none;
    sigemptyset(&none);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigprocmask(SIG_SETMASK, &none, NULL);
    char found[PLACE_SIZE];
    const char *path = program_search(command[0], found);
    program_kind_t kind = program_kind(path);
    if (kind == PROGRAM_FOREIGN)
        program_spare(getenv("LD_PRELOAD"), library);
    // Nobody serves the filter until this has run, so it may make no call that is trapped.
    if (filter_is_needed(path, kind, getenv(SECCOMP_VARIABLE)) && filter_install(view, path))
        KERNEL(execve, path, command, environ);
    else
        execvp(command[0], command);
    int error = errno;
    TEMP_FAILURE_RETRY(write(failures, &error, sizeof error));
}

int family_start(family_t *family, char *const *command, const view_t *view, const char *library)
{
    sigset_t all, deaths = only(SIGCHLD);
    sigfillset(&all);
    sigdelset(&all, SIGIO);    // the overlay's
    while (take_pending(&all)) // the command cannot have had these
        continue;
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    *family = (family_t){.deaths = signalfd(-1, &deaths, SFD_NONBLOCK | SFD_CLOEXEC)};
    int failures[2];
    if (family->deaths < 0 || pipe2(failures, O_CLOEXEC) != 0)
        return errno;
    family->command = fork();
    if (family->command == 0) {
        become(command, view, library, failures[1]);
        _exit(EXIT_FAILURE);
    }
    int error = family->command < 0 ? errno : 0;
    close(failures[1]);
    TEMP_FAILURE_RETRY(read(failures[0], &error, sizeof error));
    close(failures[0]);
    return error;
}

static bool reap_one(family_t *family, int options)
{
    int status = 0;
    pid_t child = waitpid(-1, &status, options);
    if (child > 0 && child == family->command) {
        family->ended = true;
        family->status = status;
    }
    return child > 0;
}

void family_reap(family_t *family)
{
    sigset_t deaths = only(SIGCHLD);
    take_pending(&deaths);
    while (reap_one(family, WNOHANG))
        continue;
}

// A signal that is pending here too was sent to the process group, as a terminal's are.
void family_signal(const family_t *family, int number)
{
    sigset_t signals = only(number);
    bool delivered = take_pending(&signals) && getpgid(family->command) == getpgrp();
    if (!delivered && !family->ended)
        kill(family->command, number);
}

static pid_t parent_of(pid_t process)
{
    char text[256];
    snprintf(text, sizeof text, "/proc/%d/stat", process);
    int file = open(text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    ssize_t size = read(file, text, sizeof text - 1);
    close(file);
    text[size > 0 ? size : 0] = 0;
    const char *name_end = strrchr(text, ')'); // then " S " and the parent
    return name_end && strlen(name_end) > 4 ? (pid_t)strtol(name_end + 4, NULL, 10) : 0;
}

static size_t kill_children(void)
{
    DIR *processes = opendir("/proc");
    if (!processes)
        return 0;
    size_t killed = 0;
    pid_t self = getpid();
    for (const struct dirent *entry; (entry = readdir(processes));) {
        pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
        killed += process > 0 && parent_of(process) == self && kill(process, SIGKILL) == 0;
    }
    closedir(processes);
    return killed;
}

static bool has_children(void)
{
    siginfo_t info;
    return waitid(P_ALL, 0, &info, WEXITED | WNOHANG | WNOWAIT) == 0;
}

// One generation at a time: the children of each become ours.
void family_end(family_t *family)
{
    while (has_children() && kill_children() > 0) {
        reap_one(family, 0);
        family_reap(family);
    }
}

pid_t family_guard(family_t *family)
{
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    *family = (family_t){.command = fork(), .deaths = -1};
    if (family->command <= 0)
        return family->command;
    setsid();
    while (!family->ended && reap_one(family, 0))
        continue;
    family_end(family);
    return family->command;
}
