// What a display controller, which has no way to refuse, makes of an argument.
#pragma once

#include "devices/command.h"

// A parameter's form: in its low byte the bits that do not matter, and perhaps one of these.
enum {
    PAST_END_IS_END = 1 << 8,
    PAST_END_WRAPS = 1 << 9,
    SPARE_BITS_ARE_WRONG = 1 << 10, // ignored too, but whoever set one meant a larger number
    FIRST_OWN_FORM = 1 << 11,       // a chip may use the bits from here up
};

typedef enum { ARGUMENT_GOOD, ARGUMENT_CORRECTED, ARGUMENT_UNUSABLE } argument_verdict_t;

// Makes `*value` the one that the chip goes by.
static inline argument_verdict_t chip_take_argument(const parameter_t *parameter, uint8_t *value)
{
    bool is_wrong = parameter->form & SPARE_BITS_ARE_WRONG && *value & parameter->form;
    *value &= (uint8_t)~parameter->form;
    if (*value >= parameter->min && *value <= parameter->max)
        return is_wrong ? ARGUMENT_CORRECTED : ARGUMENT_GOOD;
    if (*value < parameter->min)
        return ARGUMENT_UNUSABLE;
    if (parameter->form & PAST_END_IS_END)
        *value = (uint8_t)parameter->max;
    else if (parameter->form & PAST_END_WRAPS)
        *value = (uint8_t)(*value % (parameter->max + 1));
    else
        return ARGUMENT_UNUSABLE;
    return ARGUMENT_CORRECTED;
}
