// Whole files and paths. Every returned string is the caller's to free.
#pragma once

#include "sim/base/buffer.h"
#include "sim/base/problem.h"

// Appends a file's content. Problems name the file.
bool file_read(const char *path, size_t limit, buffer_t *content, problem_t *problem);

// Replaces a file whole or not at all, making its folders. Pipes and devices are written in place.
// Where the user chose the path, ask output.h first.
bool file_write(const char *path, const void *content, size_t size, problem_t *problem);

bool folder_make(const char *path, problem_t *problem); // with its parents

// A fresh private folder in $TMPDIR, by its absolute path; or NULL.
char *folder_make_temporary(problem_t *problem);
int file_open_nameless(void); // in $TMPDIR, for reading and writing; or -1, with errno set

// Removes a folder of our own with all that it holds. It follows no link and enters no mount.
void tree_remove(const char *path);

bool path_is_folder(const char *path);
bool path_exists(const char *path);
bool same_file(const char *a, const char *b); // false if either is NULL or missing
int path_stream(const char *path); // standard output or error, if redirected to this file; or -1
bool path_has_extension(const char *path, const char *extension); // ".png", in any letter case

char *path_join(const char *folder, const char *path); // an absolute path stays as it is
char *path_folder(const char *path);
char *path_resolve(const char *path);    // absolute, with no link, "." or ".."; it need not exist
char *path_absolute(const char *path);   // the file need not exist
const char *path_name(const char *path); // points into `path`
