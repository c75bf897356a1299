// The names by which a sheet may call a design's pictures, in place of their addresses.
#pragma once

#include <stddef.h>

#include "sim/base/problem.h"

// Zeroed, it is empty. Add every picture, then sort it.
typedef struct {
    struct picture_name *entries;
    size_t count;
} picture_names_t;

void picture_names_add(picture_names_t *names, const char *file, unsigned address, unsigned frames);
void picture_names_sort(picture_names_t *names);
void picture_names_free(picture_names_t *names);

// Reads "menu.png", "menu", "walk#3" or "walk#last", in any letter case. An animation's bare name
// is its first frame, or its last if `ends_loop`. The problem goes on from `"text"`.
bool picture_names_find(const picture_names_t *names, const char *text, bool ends_loop,
                        unsigned *address, problem_t *problem);

// The file that goes by this name, if none of its frames is at this address; else NULL.
const char *picture_names_rival(const picture_names_t *names, const char *text, unsigned address);
