// What both chips' data sheets leave open. These rows start the table of a device that has one.
#pragma once

#include "devices/assumption.h"

enum { ASSUME_COPY_SMEARS, ASSUME_REMAP_AT_ONCE, CHIP_ASSUMPTION_COUNT };

// clang-format off
#define CHIP_ASSUMPTIONS(copy_is_only_on_screen)                                                   \
    [ASSUME_COPY_SMEARS] = {                                                                       \
        "overlapping_copy", "what the chip's copy does where source and target overlap",           \
        "the chip's data sheet", "copy between windows that do not overlap",                       \
        .only_on_screen = (copy_is_only_on_screen),                                                \
        READINGS({"whole", false, "a copy reads all its source before it writes"},                 \
                 {"smears", true, "a copy goes row by row, and reads what it has written", 1})},   \
    [ASSUME_REMAP_AT_ONCE] = {                                                                     \
        "column_remap", "when the chip's order of columns, colours or nibbles applies",            \
        "the chip's data sheet", "draw the picture again after changing the remap (A0)",           \
        .only_on_screen = true,                                                                    \
        READINGS({"at_once", true, "a remap also moves the picture that is there"},                \
                 {"on_writing", false, "a remap applies only to what is drawn later", 1})}
// clang-format on
