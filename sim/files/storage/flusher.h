// Flushes a file to the disk once its writes pause, on a thread of its own, so that no device waits
// for the disk. Private to this folder.
#pragma once

#include "sim/base/problem.h"

typedef struct flusher flusher_t;

// `file` must stay open until it is destroyed. `path` is absolute, and has no links in it.
flusher_t *flusher_create(int file, const char *path, problem_t *problem);
void flusher_destroy(flusher_t *flusher); // flushes what is left; takes NULL

void flusher_note_write(flusher_t *flusher);

// Both are false, once, after a flush has failed.
bool flusher_check(flusher_t *flusher, problem_t *problem);
bool flusher_flush_now(flusher_t *flusher, problem_t *problem);
