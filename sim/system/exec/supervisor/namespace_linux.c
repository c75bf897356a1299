#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/system/exec/supervisor/namespace.h"

static bool write_setting(const char *path, const char *text)
{
    int file = open(path, O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    bool good = write(file, text, strlen(text)) >= 0;
    close(file);
    return good;
}

static bool map_to_itself(const char *path, unsigned id)
{
    char line[32];
    snprintf(line, sizeof line, "%u %u 1", id, id);
    return write_setting(path, line);
}

static bool enter_as_user(void)
{
    uid_t user = geteuid();
    gid_t group = getegid();
    return unshare(CLONE_NEWUSER | CLONE_NEWNS) == 0 &&
           write_setting("/proc/self/setgroups", "deny") &&
           map_to_itself("/proc/self/uid_map", user) && map_to_itself("/proc/self/gid_map", group);
}

// Root needs no user namespace, and in one would lose its rights over other users' files. As a
// slave, the namespace sees the machine's new mounts, and shows it none of ours.
static bool enter(void)
{
    return (unshare(CLONE_NEWNS) == 0 || enter_as_user()) &&
           mount(NULL, "/", NULL, MS_REC | MS_SLAVE, NULL) == 0;
}

static bool can_mount(void)
{
    return mount("/dev", "/dev", NULL, MS_BIND | MS_REC, NULL) == 0 &&
           mount("oledsim", "/dev", "tmpfs", 0, NULL) == 0;
}

// Some systems grant the namespace and then refuse its use. There is no way back out, so a child
// tries it first.
int namespace_enter(void)
{
    pid_t scout = fork();
    if (scout == 0)
        _exit(enter() && can_mount() ? 0 : errno);
    int status = 0;
    if (scout < 0 || waitpid(scout, &status, 0) < 0)
        return errno;
    if (status != 0)
        return WIFEXITED(status) ? WEXITSTATUS(status) : EPERM;
    return enter() ? 0 : errno;
}
