// Text as people save it, type it and read it on a terminal.
#pragma once

#include <stdio.h>

#include "sim/base/buffer.h"
#include "sim/base/problem.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"

typedef struct {
    const char **items;
    size_t count;
} word_list_t;

static inline const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

// Rewrites a file's content as UTF-8 with LF line ends and no BOM. It reads UTF-8, UTF-16 and
// UTF-32. Other bytes are read as `legacy` (an iconv name), or refused by line if that is NULL.
bool text_decode(buffer_t *content, const char *legacy, problem_t *problem);

// Appends text with invalid UTF-8 and control characters, other than newline and tab, as \xNN.
void text_append_harmless(buffer_t *out, const char *text, size_t size);

// The same for a name that must stay on its line and in its column: newline and tab too.
void text_append_name(buffer_t *out, const char *name);

// Appends printed JSON with each byte of invalid UTF-8 as U+FFFD, so that any reader takes it.
void text_append_json(buffer_t *out, const char *json);

// Gathers the valid names for a word that was not found. Zero it, then set `word`.
typedef struct {
    const char *word;
    const char *nearest;
    size_t distance;
    buffer_t all;
} suggestion_t;

void suggestion_offer(suggestion_t *suggestion, const char *name);

// Appends `; did you mean "x"?` or `; use one of: ...`, frees the suggestion, and returns false.
bool suggestion_finish(suggestion_t *suggestion, problem_t *problem);
