#include "sim/base/problem.h"

#include <string.h>

#include "sim/base/text.h"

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

static _Thread_local bool notices_muted;

void notice_mute(bool muted)
{
    notices_muted = muted;
}

void notice(const char *format, ...)
{
    if (notices_muted)
        return;
    buffer_t text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    text_print(stderr, "oledsim: %s\n", buffer_text(&text));
    buffer_free(&text);
}

int problem_report(const problem_t *problem)
{
    notice("%s", problem->text);
    return EXIT_BAD_INPUT;
}
