// A transaction on a storage file. Private to this folder.
#pragma once

#include "sim/files/storage/database.h"

bool change_begin(database_t *database, problem_t *problem);
bool change_commit(database_t *database, problem_t *problem); // if it fails, roll back
void change_roll_back(database_t *database);
