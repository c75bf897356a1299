#include "sim/base/front_end.h"

#include "sim/base/buffer.h"

static _Thread_local const front_end_t *current;

const front_end_t *front_end_set(const front_end_t *front_end)
{
    const front_end_t *before = current;
    current = front_end;
    return before;
}

const front_end_t *front_end_current(void)
{
    return current;
}

void notice(const char *format, ...)
{
    if (!current || !current->notice)
        return;
    buffer_t text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    current->notice(current->context, buffer_text(&text));
    buffer_free(&text);
}

void notice_relay(const char *bytes, size_t size)
{
    if (current && current->relay)
        current->relay(current->context, bytes, size);
}

int problem_report(const problem_t *problem)
{
    notice("%s", problem->text);
    return EXIT_BAD_INPUT;
}

void out_of_memory(void)
{
    if (current && current->out_of_memory)
        current->out_of_memory(current->context);
    __builtin_trap();
}
