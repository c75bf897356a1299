#include "devices/command.h"

#include <string.h>

bool parameter_allows(const parameter_t *parameter, uint32_t number)
{
    const uint32_t *only = parameter->only;
    while (only && *only && *only != number)
        only++;
    return number >= parameter->min && number <= parameter->max && (!only || *only);
}

size_t command_parameter_count(const command_t *command)
{
    size_t count = 0;
    while (command->parameters && command->parameters[count].name)
        count++;
    return count;
}

command_arg_t arg_number(const parameter_t *parameter, uint32_t value)
{
    return (command_arg_t){.name = parameter->name, .kind = parameter->kind, .number = value};
}

command_arg_t arg_bytes(const parameter_t *parameter, const uint8_t *bytes, size_t size)
{
    command_arg_t arg = arg_number(parameter, (uint32_t)size);
    if (size > 0)
        memcpy(arg.text, bytes, size < ARG_TEXT_SIZE ? size : ARG_TEXT_SIZE - 1);
    return arg;
}
