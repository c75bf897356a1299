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
    path_list_t twins;      // other forms of a picture, such as its source or a backup
    path_list_t unreadable; // they might be anything
} folder_t;

// Keeps `path`. Free the folder even on failure.
bool folder_read(folder_t *folder, const char *path, problem_t *problem);
void folder_free(folder_t *folder);

// For each of its folders, the node that it is named for, or -1. The caller frees the array.
long *folder_number_nodes(const folder_t *folder);

// The number that a file's name starts with, perhaps after "node", "slot" or "key"; else -1.
long name_number(const char *path);

// The same, or else the first number in the name that no letter follows, as in "Camera 2".
long name_any_number(const char *path);

// The slot that a picture's name gives; else -1. A number past `last` is only part of the name,
// unless the name can mean nothing else.
long name_slot(const char *path, int last);

// The address that ends a name such as "menu@0100.bmp"; else -1.
long name_address(const char *path);

// A name's first `length` bytes, in one letter case and Unicode form. The caller frees it.
char *name_fold(const char *name, size_t length);
size_t name_stem_length(const char *name); // without its extension

// These give notices. A name may seem to ask for another place than it gets.
void warn_of_surprising_order(const path_list_t *list); // "frame10" before "frame2"
void warn_of_surprising_slot(const char *path, int slot);

// `with_bare` also looks at a name such as "0010.png", and the result is whether it warned of one.
bool warn_of_surprising_address(const char *path, int address, bool with_bare);

// Names what the folder holds that the design does not use. `used` has a flag for each of its
// folders, or is NULL if none is used.
void warn_of_left_out(const folder_t *folder, const bool *used, bool takes_sheet);
void warn_of_files(const char *folder, const path_list_t *files, const char *reason);
