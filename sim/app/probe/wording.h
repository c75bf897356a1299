// What the probe says to the person at the board.
#pragma once

#include "devices/probe.h"
#include "sim/base/buffer.h"

// `number` is that of the screen and its key.
void wording_deed(deed_t deed, int number, buffer_t *out);
void wording_question(look_t look, int number, const unsigned *answers, buffer_t *out);
