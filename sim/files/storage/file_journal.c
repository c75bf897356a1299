// The journal beside a storage file: whether one can be made, and what to do with one that is left.
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/files/disk/files.h"
#include "sim/files/storage/file.h"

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
static bool connect_to_recovered_copy(database_t *database, const char *path, const char *hot,
                                      problem_t *problem)
{
    char *folder = folder_make_temporary(problem);
    if (!folder)
        return problem_prefix(problem, "%s: cannot undo an interrupted write: ", database->name);
    char *copy = path_join(folder, "copy"), *journal = path_join(folder, "copy-journal");
    bool good = copy_file(path, copy, problem) && copy_file(hot, journal, problem) &&
                database_connect(database, copy, CONNECT_WRITABLE, problem) &&
                database_execute(database, "PRAGMA page_count", problem);
    unlink(journal);
    unlink(copy);
    rmdir(folder);
    free(journal);
    free(copy);
    free(folder);
    return good;
}

static bool refuse_journal(const database_t *database, const char *verb, const char *journal,
                           problem_t *problem)
{
    return problem_set(problem,
                       "%s: cannot %s its journal, %s: %s; check that its folder is writable and "
                       "has room, or keep the storage elsewhere",
                       database->name, verb, path_name(journal), strerror(errno));
}

static bool connect_and_read(database_t *database, const char *path, connect_mode_t mode,
                             problem_t *problem)
{
    return database_connect(database, path, mode, problem) &&
           database_execute(database, "PRAGMA page_count", problem);
}

// A journal that no running program is using.
static bool is_left_over(database_t *database, const char *path, const char *journal)
{
    problem_t ignored;
    return path_exists(journal) && !connect_and_read(database, path, CONNECT_READ_ONLY, &ignored) &&
           sqlite3_extended_errcode(database->sqlite) == SQLITE_READONLY_ROLLBACK;
}

// SQLite would apply a journal to whatever file has that name now, such as a restored backup.
static bool connect_beside(database_t *database, const char *path, const char *journal,
                           bool writable, problem_t *problem)
{
    connect_mode_t mode = writable ? CONNECT_WRITABLE : CONNECT_READ_ONLY;
    if (!is_left_over(database, path, journal))
        return connect_and_read(database, path, mode, problem);
    bool is_whole = connect_and_read(database, path, CONNECT_WITHOUT_JOURNAL, problem) &&
                    file_is_whole(database);
    if (!writable)
        return is_whole || connect_to_recovered_copy(database, path, journal, problem);
    if (is_whole && unlink(journal) != 0)
        return refuse_journal(database, "remove", journal, problem);
    return connect_and_read(database, path, mode, problem);
}

bool file_connect(database_t *database, bool writable, problem_t *problem)
{
    // To SQLite, ":memory:" and "file:x" are not file names.
    char *path = realpath(database->name, NULL);
    if (!path)
        return problem_set(problem, "%s: cannot find it: %s", database->name, strerror(errno));
    char *journal = text_format("%s-journal", path);
    bool good = connect_beside(database, path, journal, writable, problem);
    free(journal);
    free(path);
    return good;
}

// The transaction fails if another program is in the middle of one. While it lasts, any journal is
// one that SQLite found nothing to undo in.
bool file_check_writable(database_t *database, problem_t *problem)
{
    if (!database_execute(database, "BEGIN EXCLUSIVE", problem))
        return false;
    const char *journal = sqlite3_filename_journal(sqlite3_db_filename(database->sqlite, "main"));
    unlink(journal);
    int file = open(journal, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    bool good = (file >= 0 && write(file, "", 1) == 1) ||
                refuse_journal(database, "write", journal, problem);
    if (file >= 0) {
        close(file);
        unlink(journal);
    }
    return good && database_execute(database, "ROLLBACK", problem);
}
