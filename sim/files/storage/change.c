// A change marks the file as torn before it touches anything else, and removes the mark last. So a
// file without the mark owes nothing to a journal that lies beside it.
#include "sim/files/storage/change.h"

static bool run(database_t *database, sqlite3_stmt *statement, problem_t *problem)
{
    bool good = sqlite3_step(statement) == SQLITE_DONE || database_fail(database, problem);
    sqlite3_reset(statement);
    return good;
}

// SQLite would otherwise write pages in the order of their numbers.
static bool write_out(database_t *database, problem_t *problem)
{
    int result = sqlite3_db_cacheflush(database->sqlite);
    return result == SQLITE_OK || database_fail_with(database, result, problem);
}

bool change_begin(database_t *database, problem_t *problem)
{
    if (!run(database, database->begin, problem))
        return false;
    if (run(database, database->mark, problem) && write_out(database, problem))
        return true;
    change_roll_back(database);
    return false;
}

bool change_commit(database_t *database, problem_t *problem)
{
    return write_out(database, problem) && run(database, database->unmark, problem) &&
           run(database, database->commit, problem);
}

// After an error SQLite leaves the undoing to the next read.
void change_roll_back(database_t *database)
{
    sqlite3_exec(database->sqlite, "ROLLBACK", NULL, NULL, NULL);
    sqlite3_exec(database->sqlite, "PRAGMA page_count", NULL, NULL, NULL);
}
