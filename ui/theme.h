// The window's colours.
#pragma once

#include <stdint.h>

// 0xRRGGBB. The byte above is transparency.
typedef uint32_t colour_t;

#define FADED(colour, percent) ((colour_t)(colour) | (colour_t)(255 - (percent)*255 / 100) << 24)
#define LIGHT(percent) FADED(0xFFFFFF, percent)
#define SHADE(percent) FADED(0x000000, percent)

enum {
    COLOUR_STAGE = 0x262A32,
    COLOUR_PANEL = 0x191C22,
    COLOUR_RAISED = 0x343A45,
    COLOUR_RULE = 0x30353F,
    COLOUR_TEXT = 0xE6E9EF,
    COLOUR_QUIET = 0x9CA5B4,
    COLOUR_FAINT = 0x6B7483,
    COLOUR_ACCENT = 0x5CB2F7,
    COLOUR_GOOD = 0x56D48A,
    COLOUR_WARNING = 0xF2B347,
    COLOUR_BAD = 0xF26D66,
};
