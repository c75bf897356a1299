#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/files/storage/file.h"

// SQLite's file header.
enum {
    HEADER_SIZE = 100,
    HEADER_READ_VERSION = 19,
    HEADER_USER_VERSION = 60,
    HEADER_APPLICATION_ID = 68,
    READ_VERSION_WAL = 2,
};

enum { WHOLE_CHECK_LIMIT = 8 << 20 };

typedef struct {
    char text[80];
} answer_t;

static uint32_t big_endian(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

bool file_check_header(const database_t *database, problem_t *problem)
{
    static const char magic[] = "SQLite format 3";
    const char *name = database->name;
    uint8_t header[HEADER_SIZE] = {0};
    ssize_t size = pread(database->lock, header, sizeof header, 0);
    if (size < 0)
        return problem_set(problem, "%s: cannot read it: %s", name, strerror(errno));
    if (size == 0)
        return true;
    if (memcmp(header, magic, sizeof magic) != 0)
        return problem_set(problem, "%s: not an oledsim storage file; name another, or a new one",
                           name);
    if (size < HEADER_SIZE)
        return database_damaged(database, "it is cut short", problem);
    if (big_endian(header + HEADER_APPLICATION_ID) != DATABASE_APPLICATION_ID)
        return problem_set(problem,
                           "%s: not an oledsim storage file, but another program's SQLite "
                           "database; name another, or a new one",
                           name);
    uint32_t version = big_endian(header + HEADER_USER_VERSION);
    if (version > DATABASE_VERSION)
        return problem_set(problem,
                           "%s: made by a newer oledsim (format version %u; this one reads up to "
                           "%d); upgrade oledsim, or name another file",
                           name, version, DATABASE_VERSION);
    if (version == 0)
        return database_damaged(database, "it has no format version", problem);
    return header[HEADER_READ_VERSION] != READ_VERSION_WAL ||
           problem_set(problem,
                       "%s: another program has put it in WAL mode; close it there, and run "
                       "\"PRAGMA journal_mode=DELETE\" on it with sqlite3",
                       name);
}

// With no row, the answer is 0 and empty.
static bool query(database_t *database, const char *sql, int64_t *number, answer_t *answer,
                  problem_t *problem)
{
    sqlite3_stmt *statement = NULL;
    int result = sqlite3_prepare_v2(database->sqlite, sql, -1, &statement, NULL);
    if (result == SQLITE_OK)
        result = sqlite3_step(statement);
    bool good = result == SQLITE_ROW || result == SQLITE_DONE || database_fail(database, problem);
    if (number)
        *number = result == SQLITE_ROW ? sqlite3_column_int64(statement, 0) : 0;
    if (answer) {
        const unsigned char *text = result == SQLITE_ROW ? sqlite3_column_text(statement, 0) : NULL;
        snprintf(answer->text, sizeof answer->text, "%s", text ? (const char *)text : "");
    }
    sqlite3_finalize(statement);
    return good;
}

bool file_query_number(database_t *database, const char *sql, int64_t *number, problem_t *problem)
{
    return query(database, sql, number, NULL, problem);
}

static bool check_type(database_t *database, const char *type, problem_t *problem)
{
    answer_t found;
    if (!query(database, "SELECT type FROM device", NULL, &found, problem))
        return false;
    if (found.text[0] == 0)
        return database_damaged(database, "it names no device type", problem);
    if (found.text[0] == TORN_MARK[0])
        return database_damaged(database, "a change was cut short, and its journal is gone",
                                problem);
    return strcmp(found.text, type) == 0 ||
           problem_set(problem,
                       "%s: this is the storage of a device of type %s, not %s; give each device "
                       "a file of its own",
                       database->name, found.text, type);
}

// SQLite notices missing pages, but reads the missing part of a last page as zeros.
static bool check_length(database_t *database, int64_t *size, problem_t *problem)
{
    int64_t pages = 0, page_size = 0;
    if (!file_query_number(database, "PRAGMA page_count", &pages, problem) ||
        !file_query_number(database, "PRAGMA page_size", &page_size, problem))
        return false;
    *size = pages * page_size;
    struct stat status;
    bool is_recovered_copy = stat(sqlite3_db_filename(database->sqlite, "main"), &status) != 0;
    return is_recovered_copy || status.st_size >= *size ||
           database_damaged(database, "it is cut short", problem);
}

static bool check_whole(database_t *database, problem_t *problem)
{
    answer_t verdict;
    if (!query(database, "PRAGMA quick_check(1)", NULL, &verdict, problem))
        return false;
    if (strcmp(verdict.text, "ok") != 0)
        return database_damaged(database, "it fails SQLite's integrity check", problem);
    return database_read_all(database, NULL, NULL, problem);
}

bool file_is_whole(database_t *database)
{
    problem_t flaw;
    answer_t type;
    int64_t size = 0;
    struct stat status;
    return query(database, "SELECT type FROM device", NULL, &type, &flaw) &&
           type.text[0] != TORN_MARK[0] && check_length(database, &size, &flaw) &&
           fstat(database->lock, &status) == 0 && status.st_size == size &&
           check_whole(database, &flaw);
}

static bool check_record(database_t *database, const char *sql, problem_t *problem)
{
    int64_t id = 0;
    return file_query_number(database, sql, &id, problem) &&
           database_read(database, id, NULL, NULL, problem) != RECORD_FAILED;
}

bool file_check_content(database_t *database, const char *type, problem_t *problem)
{
    int64_t size = 0;
    if (!check_length(database, &size, problem) || !check_type(database, type, problem) ||
        !database_prepare(database, problem))
        return false;
    if (size <= WHOLE_CHECK_LIMIT)
        return check_whole(database, problem);
    return check_record(database, "SELECT min(id) FROM records", problem) &&
           check_record(database, "SELECT max(id) FROM records", problem);
}
