#include "sim/base/process/terminal.h"

#include <stdlib.h>

#include "sim/base/text.h"

void text_print(FILE *stream, const char *format, ...)
{
    buffer_t raw = {0}, harmless = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&raw, format, arguments);
    va_end(arguments);
    text_append_harmless(&harmless, buffer_text(&raw), raw.size);
    fputs(buffer_text(&harmless), stream);
    buffer_free(&raw);
    buffer_free(&harmless);
}

static void print_notice(void *context, const char *text)
{
    (void)context;
    text_print(stderr, "oledsim: %s\n", text);
}

static void print_relayed(void *context, const char *bytes, size_t size)
{
    (void)context;
    text_print(stderr, "%.*s", (int)size, bytes);
}

static void give_up(void *context)
{
    (void)context;
    fputs("oledsim: out of memory\n", stderr);
    _Exit(EXIT_BAD_INPUT);
}

const front_end_t terminal_front_end = {
    .notice = print_notice, .relay = print_relayed, .out_of_memory = give_up};
