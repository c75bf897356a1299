// Finds scenario files, and tells them from other JSON.
#pragma once

#include "sim/app/suite/suite.h"
#include "sim/base/problem.h"

typedef struct {
    char *path;
    bool named; // given by name, not found in a folder
} found_file_t;

typedef struct {
    found_file_t *files;
    size_t count;
} found_t;

// Lists each file once: in the order of `paths`, and by name within a folder.
bool finder_search(const word_list_t *paths, found_t *found, problem_t *problem);
void found_free(found_t *found);

// Whether a file that did not load is plainly something else, and no broken scenario.
bool finder_is_other_json(const char *path);
