#include "sim/system/pty/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/system/pty/ports.h"

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static char *last_resort_dir(void)
{
    return text_format("/tmp/oledsim-%lu", (unsigned long)geteuid());
}

char *ports_default_dir(void)
{
    const char *chosen = variable("OLEDSIM_DIR"), *runtime = variable("XDG_RUNTIME_DIR");
    if (chosen)
        return text_copy(chosen);
    return runtime ? path_join(runtime, "oledsim") : last_resort_dir();
}

static bool make_private(const char *path, problem_t *problem)
{
    char *parent = path_folder(path);
    bool good = folder_make(parent, problem);
    free(parent);
    return good && (mkdir(path, 0700) == 0 || errno == EEXIST ||
                    problem_set(problem, "%s: cannot make this folder: %s; choose another --dir",
                                path, strerror(errno)));
}

// Anyone can make a name in /tmp before we do, and would then control our links.
static bool check_not_planted(const char *path, problem_t *problem)
{
    char *shared = last_resort_dir();
    bool exposed = strcmp(path, shared) == 0;
    free(shared);
    struct stat status;
    if (!exposed || (lstat(path, &status) == 0 && S_ISDIR(status.st_mode) &&
                     status.st_uid == geteuid() && chmod(path, 0700) == 0))
        return true;
    return problem_set(
        problem, "%s: it is a link or is not your own folder; remove it, or choose another --dir",
        path);
}

static bool lock(port_folder_t *folder, problem_t *problem)
{
    folder->lock = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->lock >= 0 && flock(folder->lock, LOCK_EX | LOCK_NB) == 0)
        return true;
    if (errno == EWOULDBLOCK)
        return problem_set(problem,
                           "%s: in use: another simulator is already running there; stop it, or "
                           "choose another --dir",
                           folder->path);
    return problem_set(problem, "%s: cannot use it as a folder: %s; choose another --dir",
                       folder->path, strerror(errno));
}

static bool is_link_to_pty(const char *path)
{
    static const char prefix[] = "/dev/pts/";
    char target[sizeof prefix];
    return readlink(path, target, sizeof target) == sizeof target &&
           memcmp(target, prefix, sizeof prefix - 1) == 0;
}

static bool is_after(struct timespec a, struct timespec b)
{
    return a.tv_sec != b.tv_sec ? a.tv_sec > b.tv_sec : a.tv_nsec > b.tv_nsec;
}

// A killed simulator's pty has gone, or its number has passed to a newer one. A link to an older
// pty is the user's own.
static bool is_leftover(const char *path)
{
    struct stat entry, pty;
    if (lstat(path, &entry) != 0)
        return false;
    if (S_ISSOCK(entry.st_mode))
        return strcmp(path_name(path), "control.sock") == 0;
    return is_link_to_pty(path) && (stat(path, &pty) != 0 || is_after(pty.st_ctim, entry.st_ctim));
}

static void clear_leftovers(const char *dir)
{
    DIR *listing = opendir(dir);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        char *path = path_join(dir, entry->d_name);
        if (is_leftover(path))
            unlink(path);
        free(path);
    }
    closedir(listing);
}

bool port_folder_take(port_folder_t *folder, const char *dir, problem_t *problem)
{
    *folder = (port_folder_t){.lock = -1, .temporary = !dir};
    if (dir && !*dir)
        return problem_set(problem, "--dir is empty; name a folder");
    folder->path = dir ? path_absolute(dir) : folder_make_temporary(problem);
    if (!folder->path)
        return false;
    for (size_t end = strlen(folder->path); end > 1 && folder->path[end - 1] == '/'; end--)
        folder->path[end - 1] = 0;
    if (!make_private(folder->path, problem) || !check_not_planted(folder->path, problem) ||
        !lock(folder, problem))
        return false;
    clear_leftovers(folder->path);
    return true;
}

void port_folder_release(port_folder_t *folder)
{
    if (folder->temporary && folder->path)
        rmdir(folder->path);
    if (folder->lock >= 0) {
        flock(folder->lock, LOCK_UN); // a forked child may share the descriptor
        close(folder->lock);
    }
    free(folder->path);
}

bool port_link_make(const char *path, const char *pty_name, problem_t *problem)
{
    port_link_remove(path);
    if (symlink(pty_name, path) == 0)
        return true;
    if (errno == EEXIST)
        return problem_set(problem,
                           "%s: a file is in the way of the port; move it, or choose another --dir",
                           path);
    return problem_set(problem, "%s: cannot make the port's link: %s; choose another --dir", path,
                       strerror(errno));
}

void port_link_remove(const char *path)
{
    if (is_link_to_pty(path))
        unlink(path);
}
