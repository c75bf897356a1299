#include "sim/files/disk/files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/base/process/signals.h"

enum { OPEN_FOLDERS = 16, MOST_LINKS = 40 };

static bool too_large(const char *path, size_t limit, problem_t *problem)
{
    bool mebibytes = limit >= 1U << 20;
    return problem_set(problem, "%s: larger than the limit of %zu %s; make it smaller or split it",
                       path, limit >> (mebibytes ? 20 : 10), mebibytes ? "MiB" : "KiB");
}

static bool read_all(int file, const char *path, size_t limit, buffer_t *content,
                     problem_t *problem)
{
    struct stat status;
    if (fstat(file, &status) == 0 && S_ISREG(status.st_mode) && (size_t)status.st_size > limit)
        return too_large(path, limit, problem);
    for (size_t total = 0; total <= limit;) {
        uint8_t chunk[65536];
        ssize_t size = read(file, chunk, sizeof chunk);
        if (size == 0)
            return true;
        if (size < 0 && errno == EINTR)
            continue;
        if (size < 0)
            return problem_set(problem, "%s: cannot read it: %s", path, strerror(errno));
        buffer_append(content, chunk, (size_t)size);
        total += (size_t)size;
    }
    return too_large(path, limit, problem);
}

bool file_read(const char *path, size_t limit, buffer_t *content, problem_t *problem)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return problem_set(problem, "%s: cannot open it: %s; check the path", path,
                           strerror(errno));
    bool good = read_all(file, path, limit, content, problem);
    close(file);
    return good;
}

static bool write_and_close(int file, const uint8_t *content, size_t size)
{
    if (file < 0)
        return false;
    while (size > 0) {
        ssize_t written = write(file, content, size);
        if (written < 0 && errno == EINTR)
            continue;
        if (written < 0) {
            int cause = errno;
            close(file);
            errno = cause;
            return false;
        }
        content += written;
        size -= (size_t)written;
    }
    return close(file) == 0;
}

// Goes through a link to its target, so that the link stays one.
static bool replace(const char *path, const void *content, size_t size)
{
    char *target = path_resolve(path);
    char *folder = path_folder(target);
    char *draft = text_format("%s/.oledsim-%ld.tmp", folder, (long)gettid());
    sigset_t signals = stop_signals_delay();
    unlink(draft);
    int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    bool good = write_and_close(file, content, size) && rename(draft, target) == 0;
    int cause = errno;
    if (!good)
        unlink(draft);
    stop_signals_resume(&signals);
    free(draft);
    free(folder);
    free(target);
    errno = cause;
    return good;
}

bool file_write(const char *path, const void *content, size_t size, problem_t *problem)
{
    char *folder = path_folder(path);
    bool good = folder_make(folder, problem);
    free(folder);
    if (!good)
        return false;
    struct stat status;
    int stream = path_stream(path);
    if (stream >= 0)
        good = write_and_close(fcntl(stream, F_DUPFD_CLOEXEC, 0), content, size);
    else if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        good = write_and_close(open(path, O_WRONLY | O_CLOEXEC), content, size);
    else
        good = replace(path, content, size);
    return good || problem_set(problem, "%s: cannot write it: %s", path, strerror(errno));
}

bool folder_make(const char *path, problem_t *problem)
{
    if (path_is_folder(path))
        return true;
    char *partial = text_copy(path);
    for (char *slash = strchr(partial, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        mkdir(partial, 0777);
        *slash = '/';
    }
    free(partial);
    int cause = mkdir(path, 0777) == 0 ? 0 : errno;
    return path_is_folder(path) ||
           problem_set(problem, "%s: cannot make this folder: %s", path, strerror(cause));
}

static char *temporary_template(void)
{
    const char *folder = getenv("TMPDIR");
    char *relative = path_join(folder && *folder ? folder : "/tmp", "oledsim-XXXXXX");
    char *absolute = path_absolute(relative);
    free(relative);
    return absolute;
}

char *folder_make_temporary(problem_t *problem)
{
    char *folder = temporary_template();
    if (mkdtemp(folder))
        return folder;
    problem_set(problem, "%s: cannot make this folder: %s; set TMPDIR to another place", folder,
                strerror(errno));
    free(folder);
    return NULL;
}

int file_open_nameless(void)
{
    char *path = temporary_template();
    sigset_t signals = stop_signals_delay();
    int file = mkostemp(path, O_CLOEXEC);
    if (file >= 0)
        unlink(path);
    stop_signals_resume(&signals);
    free(path);
    return file;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

void tree_remove(const char *path)
{
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

bool path_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool path_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool same_file(const char *a, const char *b)
{
    struct stat first, second;
    return a && b && stat(a, &first) == 0 && stat(b, &second) == 0 &&
           first.st_dev == second.st_dev && first.st_ino == second.st_ino;
}

int path_stream(const char *path)
{
    struct stat file, stream;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return -1;
    for (int number = STDOUT_FILENO; number <= STDERR_FILENO; number++) {
        if (fstat(number, &stream) == 0 && stream.st_dev == file.st_dev &&
            stream.st_ino == file.st_ino)
            return number;
    }
    return -1;
}

bool path_has_extension(const char *path, const char *extension)
{
    size_t length = strlen(path), wanted = strlen(extension);
    return length >= wanted && strcasecmp(path + length - wanted, extension) == 0;
}

char *path_join(const char *folder, const char *path)
{
    if (path[0] == '/' || folder[0] == 0 || strcmp(folder, ".") == 0)
        return text_copy(path);
    return text_format("%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", path);
}

char *path_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash)
        return text_copy(".");
    return text_format("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

char *path_absolute(const char *path)
{
    char *here = getcwd(NULL, 0);
    char *absolute = path_join(here ? here : ".", path);
    free(here);
    return absolute;
}

static char *resolve(const char *path, int *links_left)
{
    char *real = realpath(path, NULL);
    if (real || strcmp(path, ".") == 0)
        return real ? real : text_copy(path);
    char *written = path_folder(path), *folder = resolve(written, links_left), target[PATH_MAX];
    const char *name = path_name(path);
    if (strcmp(name, "..") == 0)
        real = path_folder(folder);
    else
        real = *name && strcmp(name, ".") != 0 ? path_join(folder, name) : text_copy(folder);
    ssize_t length = readlink(real, target, sizeof target - 1);
    if (length > 0 && (*links_left)-- > 0) {
        target[length] = 0;
        char *next = path_join(folder, target);
        free(real);
        real = resolve(next, links_left);
        free(next);
    }
    free(folder);
    free(written);
    return real;
}

char *path_resolve(const char *path)
{
    int links_left = MOST_LINKS;
    return strlen(path) < PATH_MAX ? resolve(path, &links_left) : text_copy(path);
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
