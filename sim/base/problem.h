// Why something failed, in words for the user: the file, the place in it and the fix.
#pragma once

#include <stdarg.h>
#include <stdbool.h>

enum { EXIT_CHECK_FAILED = 1, EXIT_BAD_INPUT = 2 };

typedef struct {
    char text[2048];
} problem_t;

// These return false, so that a caller can `return problem_set(...)`.
__attribute__((format(printf, 2, 3))) bool problem_set(problem_t *problem, const char *format, ...);
__attribute__((format(printf, 2, 0))) bool problem_vset(problem_t *problem, const char *format,
                                                        va_list arguments);
__attribute__((format(printf, 2, 3))) bool problem_prefix(problem_t *problem, const char *format,
                                                          ...);
__attribute__((format(printf, 2, 3))) bool problem_append(problem_t *problem, const char *format,
                                                          ...);
