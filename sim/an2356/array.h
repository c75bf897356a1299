// Byte arrays as source text: C, or the PSoC's assembly language.
#pragma once

#include "sim/base/buffer.h"
#include "sim/base/problem.h"

typedef enum { ARRAY_C, ARRAY_ASSEMBLY } array_language_t;

typedef struct {
    array_language_t language;
    buffer_t text;
} array_writer_t;

// Whether C would take it as the name of a constant.
bool array_name_is_valid(const char *name);

// A valid name made from a file's. The caller frees it.
char *array_name_from_path(const char *path);

void array_begin(array_writer_t *writer, const char *name, const char *title);
void array_add(array_writer_t *writer, const uint8_t *bytes, size_t size, const char *remark);
void array_end(array_writer_t *writer);

// Appends a C file's first array (or its bare list of numbers), or all an assembly file's db and dw
// lines.
bool array_parse(buffer_t *content, array_language_t language, buffer_t *bytes, problem_t *problem);
bool array_read(const char *path, array_language_t language, buffer_t *bytes, problem_t *problem);
