// Writes the adapters' tree, one folder after another, and keeps the first failure.
#pragma once

#include <stddef.h>

#include "sim/base/problem.h"

typedef struct {
    const char *root;
    char *folder;
    bool removing; // links and files are taken away instead
    bool failed;
    problem_t problem;
} tree_t;

// These take paths as the host sees them, and names in the folder entered.
__attribute__((format(printf, 2, 3))) void tree_enter(tree_t *tree, const char *format, ...);
void tree_put_bytes(tree_t *tree, const char *name, const void *bytes, size_t size);
__attribute__((format(printf, 3, 4))) void tree_put(tree_t *tree, const char *name,
                                                    const char *format, ...);
void tree_put_writable(tree_t *tree, const char *name, const char *text);
void tree_link_as_is(tree_t *tree, const char *name, const char *target);
void tree_link(tree_t *tree, const char *name, const char *target); // made relative, as sysfs's are

// Removes the folder if that is being done and it is empty.
void tree_prune(tree_t *tree, const char *path);
void tree_remove_folder(tree_t *tree, const char *path);
