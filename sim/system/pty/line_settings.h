// How a host has set up its end of a serial line, and whether a device can understand it.
#pragma once

#include "sim/engine/unit.h"

typedef struct {
    uint32_t baud;
    int data_bits;
    char parity; // 'N', 'E', 'O', 'M' or 'S'
    int stop_bits;
} line_settings_t;

// Whether bytes may pass between the unit and such a host. As the unit's baud_check says, wrong
// settings raise baud-mismatch and stop them.
bool line_settings_admit(unit_t *unit, const line_settings_t *host);
