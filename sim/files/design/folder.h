// What a design folder holds, with stray files left out.
#pragma once

#include <stddef.h>

#include "sim/base/problem.h"

enum { FOLDER_MAX_ENTRIES = 100 * 1000 };

typedef struct {
    char **paths;
    size_t count;
} path_list_t;

const char *path_list_add(path_list_t *list, const char *path); // returns the list's own copy
void path_list_free(path_list_t *list);

// Its lists are in alphabetical order of name, ignoring letter case.
typedef struct {
    const char *path;
    path_list_t pictures, sheets, folders;
    path_list_t foreign_pictures, foreign_sheets; // in formats that are not read
} folder_t;

// Keeps `path`. Free the folder even on failure.
bool folder_read(folder_t *folder, const char *path, problem_t *problem);
void folder_free(folder_t *folder);

// The number that a file's name starts with, perhaps after "node", "slot" or "key"; else -1.
long name_number(const char *path);

// The address that ends a name such as "menu@0100.bmp"; else -1.
long name_address(const char *path);

// Prints a notice if the order puts "frame10" before "frame2".
void warn_of_surprising_order(const path_list_t *list);
