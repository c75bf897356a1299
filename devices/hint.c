#include "devices/hint.h"

#include <stdarg.h>
#include <stdio.h>

void hint(hint_sink_t *sink, hint_scope_t scope, int screen, nanos_t time, const char *format, ...)
{
    char text[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    sink->add(sink, scope, screen, time, text);
}
