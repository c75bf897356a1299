// The `bytes` notation: 1B 02 'text' 00*192 sum8 ??
#pragma once

#include "sim/base/buffer.h"
#include "sim/base/problem.h"

enum { BYTES_MAX_SIZE = 16 << 20 };

// Appends the bytes. With `wildcards`, ?? is allowed, and it gets one byte for each in `bytes`:
// 1 where anything matches. With no `bytes`, the notation is only checked.
bool bytes_parse(const char *notation, buffer_t *bytes, buffer_t *wildcards, problem_t *problem);

// How many bytes a checked notation with no ?? stands for.
size_t bytes_count(const char *notation);
