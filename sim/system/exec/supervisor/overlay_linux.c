#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/system/exec/protocol.h"
#include "sim/system/exec/supervisor/overlay.h"

// /dev/ptmx works only beside its own pts/, so it leads into a whole copy of the real /dev.
#define REAL_DEV ".real"

// What an entry of a covered folder should be.
typedef struct {
    char *path; // NULL if it should not be there
    int folder; // with `name`, a quicker way to the same
    const char *name;
    struct stat status;
} source_t;

static const char *next_name(DIR *listing)
{
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
            return entry->d_name;
    }
    return NULL;
}

static void close_listing(DIR *listing)
{
    if (listing)
        closedir(listing);
}

// Ours hides a real entry of the same name, unless both are folders.
static source_t find_source(const cover_t *cover, const char *name)
{
    source_t real = {NULL, cover->real, name}, added = {path_join(cover->added, name), AT_FDCWD};
    added.name = added.path;
    bool is_real = fstatat(real.folder, name, &real.status, AT_SYMLINK_NOFOLLOW) == 0;
    if (lstat(added.path, &added.status) == 0 && !(is_real && S_ISDIR(added.status.st_mode))) {
        if (strcmp(cover->path, "/dev") == 0)
            stat(added.path, &added.status); // a port is shown as its pty
        return added;
    }
    free(added.path);
    real.path = is_real ? text_format("/proc/self/fd/%d/%s", real.folder, name) : NULL;
    return real;
}

static bool read_link(int folder, const char *name, char target[PATH_MAX])
{
    ssize_t size = readlinkat(folder, name, target, PATH_MAX - 1);
    target[size > 0 ? size : 0] = 0;
    return size > 0;
}

static bool is_current(const char *path, const struct stat *shown, const source_t *source)
{
    if (!source->path || (shown->st_mode & S_IFMT) != (source->status.st_mode & S_IFMT))
        return false;
    char ours[PATH_MAX], theirs[PATH_MAX];
    if (S_ISLNK(shown->st_mode))
        return read_link(AT_FDCWD, path, ours) && read_link(source->folder, source->name, theirs) &&
               !strcmp(ours, theirs);
    // A new pty can have the number of one that has gone.
    return shown->st_nlink > 0 &&
           (S_ISDIR(shown->st_mode) || shown->st_ino == source->status.st_ino);
}

// A listing gives the type of the mount point. Anyone may make a character device numbered 0.
static bool make_mount_point(const char *path, mode_t mode)
{
    if (S_ISDIR(mode))
        return mkdir(path, 0) == 0;
    return (S_ISCHR(mode) && mknod(path, S_IFCHR, 0) == 0) || mknod(path, S_IFREG, 0) == 0;
}

static bool show(const char *path, const source_t *source)
{
    char target[PATH_MAX];
    if (S_ISLNK(source->status.st_mode))
        return read_link(source->folder, source->name, target) && symlink(target, path) == 0;
    if (!make_mount_point(path, source->status.st_mode))
        return false;
    return mount(source->path, path, NULL, MS_BIND | MS_REC, NULL) == 0 || remove(path) == 0;
}

// What the command itself has made in the folder is no mount, and stays.
static void refresh_entry(const cover_t *cover, const char *name)
{
    if (!strcmp(cover->path, "/dev") && (!strcmp(name, "ptmx") || !strcmp(name, REAL_DEV)))
        return;
    char *path = path_join(cover->path, name);
    source_t source = find_source(cover, name);
    struct stat shown;
    bool there = lstat(path, &shown) == 0;
    if (there && !is_current(path, &shown, &source) &&
        (S_ISLNK(shown.st_mode) || umount2(path, MNT_DETACH | UMOUNT_NOFOLLOW) == 0))
        there = remove(path) != 0;
    if (!there && source.path)
        show(path, &source);
    free(source.path);
    free(path);
}

static void refresh_names_in(const cover_t *cover, int parent, const char *folder)
{
    DIR *listing = fdopendir(openat(parent, folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    for (const char *name; (name = next_name(listing));)
        refresh_entry(cover, name);
    close_listing(listing);
}

static bool needs_cover(const char *path, const char *added)
{
    DIR *listing = opendir(added);
    bool needed = false;
    for (const char *name; !needed && (name = next_name(listing));) {
        char *real = path_join(path, name);
        needed = !path_is_folder(real);
        free(real);
    }
    close_listing(listing);
    return needed;
}

static bool add_cover(overlay_t *overlay, const char *path, const char *added)
{
    int real = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC); // kept until the launcher ends
    // inotify would do too, but would hold up the launcher's end by 10 ms or more.
    fcntl(real, F_NOTIFY, DN_CREATE | DN_DELETE | DN_MULTISHOT);
    if (real < 0 || mount("oledsim", path, "tmpfs", MS_NOSUID, "mode=555") != 0)
        return false;
    overlay->covers = grow(overlay->covers, overlay->count, sizeof(cover_t));
    cover_t *cover = &overlay->covers[overlay->count++];
    *cover = (cover_t){text_copy(path), real, text_copy(added)};
    refresh_names_in(cover, cover->real, ".");
    refresh_names_in(cover, AT_FDCWD, cover->added);
    return true;
}

// Goes down the folders that both the machine and the adapters have.
static bool merge(overlay_t *overlay, const char *path)
{
    char *added = text_format("%s%s", overlay->adapters, path);
    bool in_both = path_is_folder(added) && path_is_folder(path) && !same_file(added, path);
    bool good = !in_both || !needs_cover(path, added) || add_cover(overlay, path, added);
    DIR *listing = in_both && good ? opendir(added) : NULL;
    for (const char *name; good && (name = next_name(listing));) {
        char *below = path_join(path, name);
        good = !strncmp(name, ADAPTER_PREFIX, strlen(ADAPTER_PREFIX)) || merge(overlay, below);
        free(below);
    }
    close_listing(listing);
    free(added);
    return good;
}

// The copy is made before /dev is covered, and waits among the adapters' files.
static bool merge_devices(overlay_t *overlay)
{
    char *copy = path_join(overlay->adapters, REAL_DEV);
    bool good = mkdir(copy, 0700) == 0 && mount("/dev", copy, NULL, MS_BIND | MS_REC, NULL) == 0 &&
                merge(overlay, "/dev") && mkdir("/dev/" REAL_DEV, 0) == 0 &&
                mount(copy, "/dev/" REAL_DEV, NULL, MS_MOVE, NULL) == 0 &&
                symlink(REAL_DEV "/ptmx", "/dev/ptmx") == 0;
    free(copy);
    return good;
}

bool overlay_create(overlay_t *overlay, const char *adapters)
{
    sigset_t changes; // blocked in the launcher, like every signal
    sigemptyset(&changes);
    sigaddset(&changes, SIGIO);
    *overlay = (overlay_t){adapters, .changes = signalfd(-1, &changes, SFD_NONBLOCK | SFD_CLOEXEC)};
    return merge(overlay, "/sys") && merge(overlay, "/run") && merge_devices(overlay);
}

void overlay_refresh(const overlay_t *overlay)
{
    struct signalfd_siginfo change;
    while (read(overlay->changes, &change, sizeof change) > 0)
        continue;
    for (size_t i = 0; i < overlay->count; i++) {
        const cover_t *cover = &overlay->covers[i];
        refresh_names_in(cover, AT_FDCWD, cover->path);
        refresh_names_in(cover, cover->real, ".");
        refresh_names_in(cover, AT_FDCWD, cover->added);
    }
}

void overlay_free(overlay_t *overlay)
{
    for (size_t i = 0; i < overlay->count; i++) {
        free(overlay->covers[i].path);
        free(overlay->covers[i].added);
    }
    free(overlay->covers);
}
