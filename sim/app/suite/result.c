#include "sim/app/suite/result.h"

void result_free(result_t *result)
{
    buffer_free(&result->reason);
    buffer_free(&result->notes);
    buffer_free(&result->goldens);
    buffer_free(&result->observations);
}

void result_set(result_t *result, verdict_t verdict, const char *format, ...)
{
    buffer_t *reason = &result->reason;
    result->verdict = verdict;
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(reason, format, arguments);
    va_end(arguments);
    if (reason->size > 0 && reason->data[reason->size - 1] != '\n')
        buffer_append_text(reason, "\n");
}
