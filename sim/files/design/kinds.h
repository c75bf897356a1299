// What a file in a design folder is.
#pragma once

#include <stdbool.h>

typedef enum {
    KIND_OTHER,
    KIND_PICTURE,       // under a name that every version has taken for a picture's
    KIND_LATER_PICTURE, // under any other name
    KIND_FOREIGN_PICTURE,
    KIND_SHEET,
    KIND_TEXT, // a sheet or notes
    KIND_FOREIGN_SHEET,
    KIND_UNREADABLE,
} file_kind_t;

file_kind_t kind_by_name(const char *path);

// The content decides. A file that has only a picture's name stays a picture, so that it is refused
// and cannot move the others unnoticed. So does a link to nowhere.
file_kind_t kind_of_file(const char *path);

// Hidden files, macOS's "._" twins and archive folder, and Office's lock files.
bool name_is_stray(const char *name);
