// One SQLite database of checksummed records. Private to this folder.
#pragma once

#include <sqlite3.h>

#include "sim/engine/store/store_kind.h"

enum {
    DATABASE_APPLICATION_ID = 0x4F4C4544, // "OLED"
    DATABASE_VERSION = 1,
};

// Stands before the device's type while a change is under way.
#define TORN_MARK "~"

typedef struct {
    sqlite3 *sqlite;
    sqlite3_stmt *select, *insert, *seek, *begin, *mark, *unmark, *commit;
    char *name; // for messages
    int lock;   // the descriptor that holds the file's lock, or -1
} database_t;

typedef enum { CONNECT_WRITABLE, CONNECT_READ_ONLY, CONNECT_WITHOUT_JOURNAL } connect_mode_t;

// Opening takes three calls: new, connect, then (after create, if it is blank) prepare.
database_t *database_new(const char *name);
bool database_connect(database_t *database, const char *path, connect_mode_t mode,
                      problem_t *problem);
bool database_create(database_t *database, const char *type, problem_t *problem);
bool database_prepare(database_t *database, problem_t *problem);
void database_close(database_t *database);

bool database_execute(database_t *database, const char *sql, problem_t *problem);

// Puts the last SQLite error into words, and returns false.
bool database_fail(const database_t *database, problem_t *problem);
bool database_fail_with(const database_t *database, int result, problem_t *problem);
bool database_damaged(const database_t *database, const char *how, problem_t *problem);

// `data` is never NULL, and lasts only for the call.
typedef bool record_visitor_t(void *context, int64_t id, const uint8_t *data, size_t size,
                              problem_t *problem);

// These fail at a record whose checksum is wrong, or that the visitor (if not NULL) refuses.
record_status_t database_read(database_t *database, int64_t id, record_visitor_t *visit,
                              void *context, problem_t *problem);
bool database_read_all(database_t *database, record_visitor_t *visit, void *context,
                       problem_t *problem);

// Moves `*id` up to the first record at or after it.
record_status_t database_seek(database_t *database, int64_t *id, problem_t *problem);

bool database_write(database_t *database, int64_t id, const uint8_t *data, size_t size,
                    problem_t *problem);
