#include "sim/files/storage/database.h"

#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/buffer.h"
#include "sim/base/memory.h"

#define CREATE_RECORDS                                                                             \
    "CREATE TABLE records (id INTEGER PRIMARY KEY, crc INTEGER NOT NULL, data BLOB NOT NULL);"
#define SELECT_RECORDS "SELECT id, crc, data FROM records"

enum { BUSY_PATIENCE_MS = 250 }; // lets a program that only looks at the file finish a query

bool database_damaged(const database_t *database, const char *how, problem_t *problem)
{
    return problem_set(problem,
                       "%s: the file is damaged (%s); restore it from a copy, or move it away to "
                       "start blank",
                       database->name, how);
}

static bool explain(const database_t *database, int result, const char *message, int cause,
                    problem_t *problem)
{
    const char *name = database->name;
    switch (result) {
    case SQLITE_BUSY:
        return problem_set(problem, "%s: the file is in use by another program; close it there",
                           name);
    case SQLITE_FULL:
        return problem_set(problem, "%s: cannot write: the disk is full; free some space", name);
    case SQLITE_IOERR:
        return problem_set(problem, "%s: cannot read or write: %s; check the disk and its space",
                           name, cause ? strerror(cause) : message);
    case SQLITE_READONLY:
    case SQLITE_CANTOPEN:
    case SQLITE_PERM:
        return problem_set(problem, "%s: %s; check that it and its folder exist and are writable",
                           name, message);
    case SQLITE_NOMEM:
        return problem_set(problem, "%s: out of memory", name);
    default:
        return database_damaged(database, message, problem);
    }
}

bool database_fail(const database_t *database, problem_t *problem)
{
    sqlite3 *sqlite = database->sqlite;
    return explain(database, sqlite3_errcode(sqlite), sqlite3_errmsg(sqlite),
                   sqlite3_system_errno(sqlite), problem);
}

bool database_fail_with(const database_t *database, int result, problem_t *problem)
{
    int cause = 0;
    sqlite3_file_control(database->sqlite, "main", SQLITE_FCNTL_LAST_ERRNO, &cause);
    return explain(database, result & 0xFF, sqlite3_errstr(result), cause, problem);
}

database_t *database_new(const char *name)
{
    database_t *database = allocate(1, sizeof *database);
    *database = (database_t){.name = text_copy(name), .lock = -1};
    return database;
}

static void disconnect(database_t *database)
{
    for (sqlite3_stmt *statement;
         database->sqlite && (statement = sqlite3_next_stmt(database->sqlite, NULL));)
        sqlite3_finalize(statement);
    sqlite3_close(database->sqlite);
}

static int open_sqlite(const char *path, connect_mode_t mode, sqlite3 **sqlite)
{
    int flags = SQLITE_OPEN_NOMUTEX |
                (mode == CONNECT_WRITABLE ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY);
    if (mode != CONNECT_WITHOUT_JOURNAL)
        return sqlite3_open_v2(path, sqlite, flags, NULL);
    buffer_t uri = {0};
    buffer_append_text(&uri, "file:");
    for (; *path; path++)
        buffer_printf(&uri, "%%%02X", (uint8_t)*path);
    buffer_append_text(&uri, "?immutable=1");
    int result = sqlite3_open_v2(buffer_text(&uri), sqlite, flags | SQLITE_OPEN_URI, NULL);
    buffer_free(&uri);
    return result;
}

bool database_connect(database_t *database, const char *path, connect_mode_t mode,
                      problem_t *problem)
{
    disconnect(database);
    if (open_sqlite(path, mode, &database->sqlite) != SQLITE_OK)
        return database_fail(database, problem);
    // A file may come from anyone, so nothing in it gets to run or to claim much memory.
    sqlite3_db_config(database->sqlite, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(database->sqlite, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(database->sqlite, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_limit(database->sqlite, SQLITE_LIMIT_LENGTH, RECORD_SIZE_LIMIT * 2);
    sqlite3_busy_timeout(database->sqlite, BUSY_PATIENCE_MS);
    // The journal makes a write safe from a kill. Waiting for the disk as well would stall every
    // device in the rig for many byte times, so a flusher does that later.
    return database_execute(database, "PRAGMA synchronous = OFF; PRAGMA cell_size_check = ON",
                            problem);
}

// All in one transaction, or a kill could leave a file that looks like another program's.
bool database_create(database_t *database, const char *type, problem_t *problem)
{
    char *sql = sqlite3_mprintf("BEGIN; PRAGMA auto_vacuum = FULL;"
                                "PRAGMA application_id = %d; PRAGMA user_version = %d;"
                                "CREATE TABLE device (type TEXT NOT NULL);"
                                "INSERT INTO device VALUES (%Q);" CREATE_RECORDS "COMMIT",
                                DATABASE_APPLICATION_ID, DATABASE_VERSION, type);
    bool good = sql ? database_execute(database, sql, problem)
                    : problem_set(problem, "%s: out of memory", database->name);
    sqlite3_free(sql);
    return good;
}

static bool prepare(database_t *database, const char *sql, sqlite3_stmt **statement,
                    problem_t *problem)
{
    return sqlite3_prepare_v2(database->sqlite, sql, -1, statement, NULL) == SQLITE_OK ||
           database_fail(database, problem);
}

bool database_prepare(database_t *database, problem_t *problem)
{
    return prepare(database, SELECT_RECORDS " WHERE id = ?", &database->select, problem) &&
           prepare(database, "REPLACE INTO records VALUES (?, ?, ?)", &database->insert, problem) &&
           prepare(database, "SELECT id FROM records WHERE id >= ? ORDER BY id LIMIT 1",
                   &database->seek, problem) &&
           prepare(database, "BEGIN IMMEDIATE", &database->begin, problem) &&
           prepare(database, "UPDATE device SET type = '" TORN_MARK "' || type", &database->mark,
                   problem) &&
           prepare(database, "UPDATE device SET type = substr(type, 2)", &database->unmark,
                   problem) &&
           prepare(database, "COMMIT", &database->commit, problem);
}

void database_close(database_t *database)
{
    disconnect(database);
    if (database->lock >= 0)
        close(database->lock);
    free(database->name);
    free(database);
}

bool database_execute(database_t *database, const char *sql, problem_t *problem)
{
    return sqlite3_exec(database->sqlite, sql, NULL, NULL, NULL) == SQLITE_OK ||
           database_fail(database, problem);
}

// Covers the id too, so that a record cannot turn up under another's name.
static int64_t checksum(int64_t id, const uint8_t *data, size_t size)
{
    uint8_t name[8];
    for (size_t i = 0; i < sizeof name; i++)
        name[i] = (uint8_t)((uint64_t)id >> (56 - 8 * i));
    return (int64_t)libdeflate_crc32(libdeflate_crc32(0, name, sizeof name), data, size);
}

// SQLite and libdeflate both give NULL a meaning of its own.
static const uint8_t *never_null(const uint8_t *data)
{
    return data ? data : (const uint8_t *)"";
}

static record_status_t next_row(database_t *database, sqlite3_stmt *statement, problem_t *problem)
{
    int result = sqlite3_step(statement);
    if (result == SQLITE_ROW)
        return RECORD_FOUND;
    if (result == SQLITE_DONE)
        return RECORD_ABSENT;
    database_fail(database, problem);
    return RECORD_FAILED;
}

static record_status_t next_record(database_t *database, sqlite3_stmt *statement,
                                   record_visitor_t *visit, void *context, problem_t *problem)
{
    record_status_t status = next_row(database, statement, problem);
    if (status != RECORD_FOUND)
        return status;
    int64_t id = sqlite3_column_int64(statement, 0);
    const uint8_t *data = never_null(sqlite3_column_blob(statement, 2));
    size_t size = (size_t)sqlite3_column_bytes(statement, 2);
    if (sqlite3_column_int64(statement, 1) != checksum(id, data, size)) {
        char how[64];
        snprintf(how, sizeof how, "record %u/%u fails its checksum", record_key(id).area,
                 record_key(id).index);
        database_damaged(database, how, problem);
        return RECORD_FAILED;
    }
    return !visit || visit(context, id, data, size, problem) ? RECORD_FOUND : RECORD_FAILED;
}

record_status_t database_read(database_t *database, int64_t id, record_visitor_t *visit,
                              void *context, problem_t *problem)
{
    sqlite3_bind_int64(database->select, 1, id);
    record_status_t status = next_record(database, database->select, visit, context, problem);
    sqlite3_reset(database->select);
    return status;
}

bool database_read_all(database_t *database, record_visitor_t *visit, void *context,
                       problem_t *problem)
{
    sqlite3_stmt *statement = NULL;
    if (!prepare(database, SELECT_RECORDS " ORDER BY id", &statement, problem))
        return false;
    record_status_t status = RECORD_FOUND;
    while (status == RECORD_FOUND)
        status = next_record(database, statement, visit, context, problem);
    sqlite3_finalize(statement);
    return status == RECORD_ABSENT;
}

record_status_t database_seek(database_t *database, int64_t *id, problem_t *problem)
{
    sqlite3_bind_int64(database->seek, 1, *id);
    record_status_t status = next_row(database, database->seek, problem);
    int64_t found = status == RECORD_FOUND ? sqlite3_column_int64(database->seek, 0) : *id;
    sqlite3_reset(database->seek);
    // Either would send a caller that walks the records round in circles.
    if (found < *id || found != record_id(record_key(found))) {
        database_damaged(database, "its records are out of order", problem);
        return RECORD_FAILED;
    }
    *id = found;
    return status;
}

bool database_write(database_t *database, int64_t id, const uint8_t *data, size_t size,
                    problem_t *problem)
{
    data = never_null(data);
    sqlite3_bind_int64(database->insert, 1, id);
    sqlite3_bind_int64(database->insert, 2, checksum(id, data, size));
    sqlite3_bind_blob(database->insert, 3, data, (int)size, SQLITE_STATIC);
    bool good = next_row(database, database->insert, problem) != RECORD_FAILED;
    sqlite3_reset(database->insert);
    sqlite3_clear_bindings(database->insert);
    return good;
}
