#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/process/signals.h"
#include "sim/files/disk/files.h"
#include "sim/files/storage/file.h"

static bool make_parent(const char *path, problem_t *problem)
{
    char *folder = path_folder(path);
    bool good = folder_make(folder, problem) || problem_prefix(problem, "%s: ", path);
    free(folder);
    return good;
}

// The lock belongs to the descriptor, so it also tells two devices of one process apart. It is on
// the first byte, clear of those that SQLite locks. SQLite's own exclusive mode would leave a
// journal beside the file all the time.
static bool lock_file(database_t *database, bool writable, problem_t *problem)
{
    const char *path = database->name;
    if (writable && !make_parent(path, problem))
        return false;
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return problem_set(problem, "%s: %s; name a storage file, or a new one", path,
                           S_ISDIR(status.st_mode) ? "this is a folder" : "not an ordinary file");
    database->lock = open(path, (writable ? O_RDWR | O_CREAT : O_RDONLY) | O_CLOEXEC, 0666);
    if (database->lock < 0)
        return problem_set(problem, "%s: cannot open it%s: %s; check the path and its permissions",
                           path, writable ? " for writing" : "", strerror(errno));
    struct flock range = {.l_type = writable ? F_WRLCK : F_RDLCK, .l_whence = SEEK_SET, .l_len = 1};
    if (fcntl(database->lock, F_OFD_SETLK, &range) == 0)
        return true;
    if (errno != EAGAIN && errno != EACCES)
        return problem_set(problem, "%s: cannot lock it: %s; keep it on a local disk", path,
                           strerror(errno));
    return problem_set(problem,
                       "%s: the file is in use by another oledsim or another device; stop that "
                       "one, or give each device a file of its own",
                       path);
}

static bool open_checked(database_t *database, const char *type, bool writable, problem_t *problem)
{
    int64_t pages = 0;
    if (!lock_file(database, writable, problem) || !file_check_header(database, problem) ||
        !file_connect(database, writable, problem) ||
        !file_query_number(database, "PRAGMA page_count", &pages, problem))
        return false;
    if (pages == 0) {
        return (writable || database_connect(database, ":memory:", CONNECT_WRITABLE, problem)) &&
               database_create(database, type, problem) && database_prepare(database, problem);
    }
    return file_check_content(database, type, problem) &&
           (!writable || file_check_writable(database, problem));
}

database_t *file_open(const char *path, const char *type, bool writable, problem_t *problem)
{
    database_t *database = database_new(path);
    sigset_t signals = stop_signals_delay(); // or a journal or a temporary copy could be left
    if (!open_checked(database, type, writable, problem)) {
        database_close(database);
        database = NULL;
    }
    stop_signals_resume(&signals);
    return database;
}
