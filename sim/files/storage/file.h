// A storage file: its lock, and the checks that it is ours and whole. Private to this folder.
#pragma once

#include "sim/files/storage/database.h"

// Writable: made if missing, and nobody else may open it. Otherwise others may only read it.
// A file that is refused is left as it was.
database_t *file_open(const char *path, const char *type, bool writable, problem_t *problem);

// Reads the header through the lock's descriptor. This comes before SQLite sees the file, since
// SQLite would replay a foreign database's journal, or make side files for it.
bool file_check_header(const database_t *database, problem_t *problem);

// Takes a bounded time: a small file is checked whole, a large one at its ends.
bool file_check_content(database_t *database, const char *type, problem_t *problem);

// Whether every page and record is sound, and no change is under way. It reads the whole file.
bool file_is_whole(database_t *database);

// Connects, and undoes an interrupted change if there was one: a reader does so in a private copy.
bool file_connect(database_t *database, bool writable, problem_t *problem);

// Whether the journal that each change needs can be made.
bool file_check_writable(database_t *database, problem_t *problem);

// The first column of a query's first row, as a number.
bool file_query_number(database_t *database, const char *sql, int64_t *number, problem_t *problem);
