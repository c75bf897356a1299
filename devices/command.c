#include "devices/command.h"

#include <string.h>

command_arg_t arg_decimal(const char *name, uint32_t value)
{
    return (command_arg_t){.name = name, .kind = ARG_DECIMAL, .number = value};
}

command_arg_t arg_hex8(const char *name, uint32_t value)
{
    return (command_arg_t){.name = name, .kind = ARG_HEX8, .number = value};
}

command_arg_t arg_hex16(const char *name, uint32_t value)
{
    return (command_arg_t){.name = name, .kind = ARG_HEX16, .number = value};
}

command_arg_t arg_data(const char *name, const uint8_t *data, size_t size)
{
    command_arg_t arg = {.name = name, .kind = ARG_DATA, .number = (uint32_t)size};
    if (size > 0)
        memcpy(arg.text, data, size < ARG_TEXT_SIZE ? size : ARG_TEXT_SIZE - 1);
    return arg;
}

command_arg_t arg_text(const char *name, const uint8_t *text, size_t size)
{
    command_arg_t arg = arg_data(name, text, size);
    arg.kind = ARG_TEXT;
    return arg;
}
