#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/base/files.h"
#include "sim/base/memory.h"
#include "sim/storage/file.h"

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

static bool copy_file(const char *from, const char *to, problem_t *problem)
{
    FILE *in = fopen(from, "rbe"), *out = fopen(to, "wbe");
    bool good = in && out;
    while (good && !feof(in)) {
        char chunk[65536];
        size_t size = fread(chunk, 1, sizeof chunk, in);
        good = !ferror(in) && fwrite(chunk, 1, size, out) == size && fflush(out) == 0;
    }
    if (!good)
        problem_set(problem, "%s: cannot copy it to %s to undo an interrupted write: %s", from, to,
                    strerror(errno));
    if (in)
        fclose(in);
    if (out)
        fclose(out);
    return good;
}

// A writer was killed in mid-write, and a reader may not roll the file back. So it rolls back a
// private copy, which loses its name once it is open.
static bool connect_to_recovered_copy(database_t *database, problem_t *problem)
{
    char *folder = folder_make_temporary(problem);
    if (!folder)
        return problem_prefix(problem, "%s: cannot undo an interrupted write: ", database->name);
    const char *original = sqlite3_db_filename(database->sqlite, "main");
    char *copy = path_join(folder, "copy"), *journal = path_join(folder, "copy-journal");
    bool good = copy_file(original, copy, problem) &&
                copy_file(sqlite3_filename_journal(original), journal, problem) &&
                database_connect(database, copy, true, problem) &&
                database_execute(database, "PRAGMA page_count", problem);
    unlink(journal);
    unlink(copy);
    rmdir(folder);
    free(journal);
    free(copy);
    free(folder);
    return good;
}

static bool connect_to_file(database_t *database, bool writable, problem_t *problem)
{
    // To SQLite, ":memory:" and "file:x" are not file names.
    char *path = path_absolute(database->name);
    bool good = database_connect(database, path, writable, problem) &&
                database_execute(database, "PRAGMA page_count", problem);
    free(path);
    if (!good && sqlite3_extended_errcode(database->sqlite) == SQLITE_READONLY_ROLLBACK)
        return connect_to_recovered_copy(database, problem);
    return good;
}

static bool open_checked(database_t *database, const char *type, bool writable, problem_t *problem)
{
    int64_t pages = 0;
    if (!lock_file(database, writable, problem) || !file_check_header(database, problem) ||
        !connect_to_file(database, writable, problem) ||
        !file_query_number(database, "PRAGMA page_count", &pages, problem))
        return false;
    if (pages == 0) {
        return (writable || database_connect(database, ":memory:", true, problem)) &&
               database_create(database, type, problem) && database_prepare(database, problem);
    }
    // Fails if another program is in the middle of a transaction.
    if (writable && !database_execute(database, "BEGIN EXCLUSIVE; ROLLBACK", problem))
        return false;
    return file_check_content(database, type, problem);
}

database_t *file_open(const char *path, const char *type, bool writable, problem_t *problem)
{
    database_t *database = database_new(path);
    if (open_checked(database, type, writable, problem))
        return database;
    database_close(database);
    return NULL;
}
