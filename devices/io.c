#include "devices/io.h"

#include <stdarg.h>
#include <stdio.h>

void diagnose(device_io_t *io, const char *code, const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    io->diagnostic(io, code, message);
}

bool assumed_above(device_io_t *io, int row, uint64_t amount)
{
    bool is_above = assumed_value(io->assumptions, io->assumed, row) > amount;
    for (const assumed_reading_t *reading = io->assumptions[row].readings; reading->name;
         reading++) {
        if ((reading->value > amount) != is_above)
            assumption_touch(io, row);
    }
    return is_above;
}

uint64_t random_next(uint64_t *state)
{
    uint64_t value = *state += 0x9E3779B97F4A7C15U;
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9U;
    value = (value ^ value >> 27) * 0x94D049BB133111EBU;
    return value ^ value >> 31;
}
