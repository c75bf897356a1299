// Bytes written once and read at will. Past a few megabytes they go to a nameless temporary file.
#pragma once

#include "sim/base/buffer.h"
#include "sim/base/problem.h"

// Zeroed, it is empty and ready.
typedef struct {
    buffer_t memory;
    bool has_file;
    int file;
    size_t size; // also the offset that the next item will have
} spool_t;

bool spool_append(spool_t *spool, const uint8_t *bytes, size_t size, problem_t *problem);

// Reads back one whole item.
bool spool_read(const spool_t *spool, size_t offset, uint8_t *bytes, size_t size,
                problem_t *problem);
void spool_free(spool_t *spool);
