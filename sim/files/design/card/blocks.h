// What a card's attribute blocks mean.
#pragma once

#include "sim/files/design/sheet/sheet.h"

enum { SWITCH_COUNT = 2, DEFAULT_LEFT_START = 0x0001, DEFAULT_RIGHT_START = 0x0010 };

typedef struct {
    bool present;
    unsigned targets[SWITCH_COUNT]; // where each switch goes; 0 leaves it as it is
    unsigned loop_end;
    unsigned period_ms; // 0 if the timer is off
} block_t;

// All zero for an address with no block, and for 0000.
block_t blocks_get(const sheet_t *sheet, unsigned address);

bool blocks_have_setup(const sheet_t *sheet);
unsigned blocks_start_address(const sheet_t *sheet, int side);

const char *side_name(int side); // "left" or "right"
