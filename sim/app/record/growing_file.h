// A recording's file, which grows before its seal and is whole whenever its writer is killed.
//
// A kill can cut a write short. So there are two copies: the hidden one is brought up to date, and
// then they change places. Each byte is written twice, however long the file grows.
#pragma once

#include "sim/base/buffer.h"
#include "sim/base/problem.h"

typedef struct growing_file growing_file_t;

// Leaves any file at `path` as it is until the first append.
growing_file_t *growing_file_open(const char *path, problem_t *problem);

// After a failure the file stays as it last was, and can only be closed.
bool growing_file_append(growing_file_t *file, const buffer_t *text, problem_t *problem);

void growing_file_close(growing_file_t *file); // takes NULL
