#include "sim/base/problem.h"

#include <stdio.h>
#include <string.h>

bool problem_vset(problem_t *problem, const char *format, va_list arguments)
{
    // Formatted apart, since the arguments may include the problem's own text.
    problem_t fresh;
    vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
    memcpy(problem->text, fresh.text, strlen(fresh.text) + 1);
    return false;
}

bool problem_set(problem_t *problem, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    problem_vset(problem, format, arguments);
    va_end(arguments);
    return false;
}

bool problem_prefix(problem_t *problem, const char *format, ...)
{
    problem_t prefix;
    va_list arguments;
    va_start(arguments, format);
    problem_vset(&prefix, format, arguments);
    va_end(arguments);
    return problem_set(problem, "%s%s", prefix.text, problem->text);
}

bool problem_append(problem_t *problem, const char *format, ...)
{
    size_t length = strlen(problem->text);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text + length, sizeof problem->text - length, format, arguments);
    va_end(arguments);
    return false;
}
